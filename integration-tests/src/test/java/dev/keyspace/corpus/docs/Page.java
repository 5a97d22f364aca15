package dev.keyspace.corpus.docs;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One Markdown file of the manual. {@code prose} is all that stands outside its code blocks. */
record Page(Path file, String prose, List<String> anchors, List<Block> blocks) {
    static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    private static final Pattern HEADING_OR_BLOCK = Pattern.compile("(?ms)^#+ ([^\n]+)$|^```(\\w*)[^\n]*\n(.*?)^```$");

    /** A code block, with the anchor of the heading above it and the line at which it starts. */
    record Block(String page, int line, String section, String language, String text) {
        @Override
        public String toString() {
            return page + ":" + line;
        }
    }

    static List<Page> all() {
        return Stream.of(ROOT, ROOT.resolve("docs"))
                .flatMap(Page::markdownIn)
                .map(Page::read)
                .toList();
    }

    static List<Block> allBlocks(String language) {
        return all().stream().flatMap(page -> page.blocks(language).stream()).toList();
    }

    static Page named(String path) {
        return read(ROOT.resolve(path));
    }

    static Page read(Path file) {
        String text = textOf(file);
        List<String> anchors = new ArrayList<>();
        List<Block> blocks = new ArrayList<>();
        StringBuilder prose = new StringBuilder();
        String section = "";
        Matcher part = HEADING_OR_BLOCK.matcher(text);
        while (part.find()) {
            if (part.group(1) != null) {
                section = anchor(part.group(1));
                anchors.add(section);
            } else {
                int line = (int) text.substring(0, part.start()).lines().count() + 1;
                blocks.add(new Block(file.getFileName().toString(), line, section, part.group(2), part.group(3)));
                part.appendReplacement(prose, "");
            }
        }
        return new Page(file, part.appendTail(prose).toString(), anchors, blocks);
    }

    static String textOf(Path file) {
        try {
            return Files.readString(file).replace("\r\n", "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    List<Block> blocks(String language) {
        return blocks.stream().filter(block -> block.language.equals(language)).toList();
    }

    /** The blocks under these headings. */
    List<Block> sections(String... anchors) {
        List<String> wanted = List.of(anchors);
        if (!this.anchors.containsAll(wanted)) {
            throw new AssertionError(this + " lacks one of the sections " + wanted);
        }
        return blocks.stream().filter(block -> wanted.contains(block.section)).toList();
    }

    @Override
    public String toString() {
        return ROOT.relativize(file).toString();
    }

    /** As GitHub makes it. */
    private static String anchor(String heading) {
        return heading.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-');
    }

    private static Stream<Path> markdownIn(Path folder) {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(".md")).sorted().toList().stream();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

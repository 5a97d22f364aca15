package dev.keyspace.corpus.docs;

import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.LiteralTree;
import com.sun.source.tree.MemberReferenceTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.Tree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreeScanner;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/**
 * The warnings in the source of the published modules, found with the compiler's parser. A warning's text is the string
 * that a logging call is given, with an ellipsis for each part that is not a literal.
 */
final class LoggedWarnings {
    static final String GAP = "…";

    private static final Pattern LOGGING_CALL = Pattern.compile("(?s)(.*\\.)?(warn|warnings\\.add|warn\\.accept)");
    private static final Pattern TWO_WORDS = Pattern.compile("\\w+ \\w+");
    private static final Pattern SENTENCE = Pattern.compile("([\\w']+ ){2}[a-z]+");

    /** Methods that return the text of a warning, which their caller logs. */
    private static final Set<String> WORDING_METHODS = Set.of(
            "RefusedWrites.message",
            "PropertyWarnings.aboutPrefixes",
            "PropertyWarnings.aboutCache",
            "PropertyWarnings.aboutPatterns",
            "LostExpiry.cause",
            "UnreadSettings.warning");

    /** A text, and the class that has it. */
    record Warning(String source, String text) {}

    private final List<Warning> warnings = new ArrayList<>();
    private final Set<String> relays = new TreeSet<>();

    LoggedWarnings() throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, null)) {
            JavacTask task = (JavacTask)
                    compiler.getTask(null, files, null, null, null, files.getJavaFileObjectsFromPaths(sources()));
            for (CompilationUnitTree unit : task.parse()) {
                String name =
                        Path.of(unit.getSourceFile().toUri()).getFileName().toString();
                new CallScanner(name.replace(".java", "")).scan(unit, null);
            }
        }
    }

    List<Warning> all() {
        return warnings;
    }

    /** The classes that log a text which was put together elsewhere. */
    Set<String> relays() {
        return relays;
    }

    private static List<Path> sources() throws IOException {
        List<Path> sources = new ArrayList<>();
        for (Path module : publishedModules()) {
            try (Stream<Path> files = Files.walk(module.resolve("src/main/java"))) {
                files.filter(file -> file.toString().endsWith(".java"))
                        .filter(file -> Page.textOf(file).matches("(?si).*warn.*"))
                        .forEach(sources::add);
            }
        }
        return sources;
    }

    private static List<Path> publishedModules() throws IOException {
        try (Stream<Path> folders = Files.list(Page.ROOT)) {
            return folders.filter(folder -> Files.isDirectory(folder.resolve("src/main/java")))
                    .filter(folder -> Page.textOf(folder.resolve("pom.xml")).contains("<unpublished>false"))
                    .toList();
        }
    }

    /** The strings in a tree, each concatenation as one. */
    private static List<String> strings(Tree tree, Pattern wanted) {
        List<String> strings = new ArrayList<>();
        new TreeScanner<Void, Void>() {
            @Override
            public Void scan(Tree node, Void unused) {
                String text = node == null ? "" : text(node);
                if (wanted.matcher(text).find()) {
                    strings.add(text);
                    return null;
                }
                return super.scan(node, unused);
            }
        }.scan(tree, null);
        return strings;
    }

    private static String text(Tree tree) {
        if (tree instanceof BinaryTree sum && sum.getKind() == Tree.Kind.PLUS) {
            return text(sum.getLeftOperand()) + text(sum.getRightOperand());
        }
        return tree instanceof LiteralTree literal && literal.getValue() instanceof String text ? text : GAP;
    }

    private final class CallScanner extends TreeScanner<Void, Void> {
        private final String source;

        CallScanner(String source) {
            this.source = source;
        }

        @Override
        public Void visitMethod(MethodTree method, Void unused) {
            if (WORDING_METHODS.contains(source + "." + method.getName())) {
                add(strings(method, SENTENCE));
            }
            return super.visitMethod(method, unused);
        }

        @Override
        public Void visitMethodInvocation(MethodInvocationTree call, Void unused) {
            boolean logs =
                    LOGGING_CALL.matcher(call.getMethodSelect().toString()).matches()
                            || call.getArguments().stream()
                                    .anyMatch(each -> each.toString().matches("(\\w+\\.)*WARN(ING)?"));
            if (logs) {
                // A text that is passed to warning(...) is only the subject of that method's sentence.
                List<String> texts = call.getArguments().stream()
                        .filter(argument -> !argument.toString().matches("(?s)(\\w+\\.)?warning\\(.*"))
                        .flatMap(argument -> strings(argument, TWO_WORDS).stream())
                        .toList();
                add(texts);
                if (texts.isEmpty()) {
                    relays.add(source);
                }
            }
            return super.visitMethodInvocation(call, unused);
        }

        @Override
        public Void visitMemberReference(MemberReferenceTree reference, Void unused) {
            if (reference.getName().contentEquals("warn")) {
                relays.add(source);
            }
            return super.visitMemberReference(reference, unused);
        }

        private void add(List<String> texts) {
            texts.forEach(text -> warnings.add(new Warning(source, text)));
        }
    }
}

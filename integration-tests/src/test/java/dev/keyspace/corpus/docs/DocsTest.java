package dev.keyspace.corpus.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.corpus.docs.Page.Block;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.aop.support.AopUtils;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;

/** Every Java and YAML block of the manual is valid, and every link leads somewhere. */
class DocsTest {
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]*))?\\)");

    static List<Block> java() {
        return Page.allBlocks("java");
    }

    static List<Block> yaml() {
        return Page.allBlocks("yaml");
    }

    static List<Page> pages() {
        return Page.all();
    }

    @ParameterizedTest
    @MethodSource("java")
    void aJavaBlockCompiles(Block block) {
        assertThat(JavaExamples.classOf(block)).isNotNull();
    }

    /** Start-up checks the expressions and signatures of Keyspace's annotations, which the compiler cannot. */
    @ParameterizedTest
    @ValueSource(strings = {"docs/tags.md", "docs/bulk-loads.md"})
    @SuppressWarnings("unchecked")
    void anApplicationStartsWithAnAnnotatedInterface(String page) {
        Class<Object> type = (Class<Object>)
                JavaExamples.classOf(Page.named(page).blocks("java").get(0));
        Object target = Proxy.newProxyInstance(
                JavaExamples.loader(),
                new Class<?>[] {type},
                (proxy, method, arguments) -> method.getName().equals("hashCode") ? 1 : null);
        new ExampleApplication(List.of())
                .with(runner -> runner.withClassLoader(JavaExamples.loader()).withBean(type, () -> target))
                .run(application ->
                        assertThat(AopUtils.isAopProxy(application.bean(type))).isTrue());
    }

    @ParameterizedTest
    @MethodSource("yaml")
    void aYamlBlockBindsWithoutAWarning(Block block, @TempDir Path folder) throws IOException {
        ExampleApplication application = new ExampleApplication(List.of(block));
        if (names(block).anyMatch("keyspace.snapshot.file"::equals)) {
            application.with(runner -> runner.withPropertyValues("keyspace.snapshot.file=" + folder.resolve("file")));
        }
        if (names(block).anyMatch(name -> name.endsWith(".shared"))) {
            try (LocalRedis redis = new LocalRedis()) {
                application.with(redis::connect).run(started -> {});
            }
        } else {
            application.run(started -> {});
        }
    }

    /** Keyspace leaves alone a name that is far from its own, so binding would not show one. */
    @ParameterizedTest
    @MethodSource("yaml")
    void aYamlBlockSetsOnlyPropertiesThatExist(Block block) throws IOException {
        List<String> ours = names(block)
                .filter(name -> name.contains("keyspace"))
                .map(name -> name.replaceFirst("^keyspace\\.caches(\\.[^.\\[]+|\\.?\\[.+?])", "keyspace.defaults"))
                .map(name -> name.replaceFirst("\\[\\d+]$", ""))
                .toList();
        assertThat(ours).isSubsetOf(properties());
    }

    @Test
    void everyPropertyIsInTheManual() throws IOException {
        String manual = pages().stream().map(Page::prose).collect(Collectors.joining());
        assertThat(properties())
                .filteredOn(property -> property.startsWith("keyspace."))
                .allSatisfy(property -> assertThat(manual)
                        .withFailMessage("No page names %s", property)
                        .containsPattern("[`.]" + property.substring(property.lastIndexOf('.') + 1) + "[`.:]"));
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLinkLeadsToAFileAndAHeading(Page page) {
        List<String> broken = LINK.matcher(page.prose())
                .results()
                .filter(link -> !exists(target(page, link.group(1)), link.group(2)))
                .map(link -> link.group())
                .toList();
        assertThat(broken).isEmpty();
    }

    @Test
    void theReadmeLinksToEveryPage() {
        Page readme = Page.named("README.md");
        List<Path> linked = LINK.matcher(readme.prose())
                .results()
                .map(link -> target(readme, link.group(1)))
                .toList();
        assertThat(pages().stream()
                        .map(Page::file)
                        .filter(file -> file.getParent().endsWith("docs")))
                .isSubsetOf(linked);
    }

    private static Path target(Page from, String path) {
        return path.isEmpty() ? from.file() : from.file().resolveSibling(path).normalize();
    }

    private static boolean exists(Path file, String anchor) {
        return Files.exists(file)
                && (anchor == null || Page.read(file).anchors().contains(anchor));
    }

    private static Stream<String> names(Block yaml) {
        return ExampleApplication.properties(yaml).stream()
                .flatMap(source -> Stream.of(((EnumerablePropertySource<?>) source).getPropertyNames()));
    }

    /** Keyspace's properties, as an IDE knows them. */
    private static List<String> properties() throws IOException {
        StringBuilder metadata = new StringBuilder();
        for (Resource file : new PathMatchingResourcePatternResolver()
                .getResources("classpath*:META-INF/spring-configuration-metadata.json")) {
            if (file.getURL().toString().matches(".*(keyspace|/target/classes/).*")) {
                metadata.append(file.getContentAsString(StandardCharsets.UTF_8));
            }
        }
        List<String> names = Pattern.compile("\"name\": \"([\\w.]*keyspace\\.[^\"]+)\"")
                .matcher(metadata)
                .results()
                .map(name -> name.group(1))
                .toList();
        assertThat(names).contains("keyspace.maxmemory");
        return names;
    }
}

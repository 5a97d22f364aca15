package dev.keyspace.corpus.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.corpus.docs.Page.Block;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.springframework.util.ClassUtils;
import org.springframework.util.FileSystemUtils;

/**
 * All Java blocks of the manual, compiled once for each JVM. A block that starts with {@code package} is a whole file. Any
 * other gets the usual imports and its page's package, and if it declares no class it becomes the body of one.
 */
final class JavaExamples {
    private static final Pattern TYPE = Pattern.compile("(?m)^(?:public )?(?:class|interface) (\\w+)");
    private static final Pattern PACKAGE = Pattern.compile("\\Apackage ([\\w.]+);");

    private static final String IMPORTS = Stream.of("""
                    dev.keyspace.* dev.keyspace.spring.* dev.keyspace.spring.autoconfigure.*
                    dev.keyspace.corpus.docs.Surroundings dev.keyspace.corpus.docs.Surroundings.*
                    dev.keyspace.corpus.docs.Surroundings.Order
                    java.io.* java.math.* java.security.SecureRandom java.time.* java.util.* java.util.concurrent.atomic.*
                    javax.cache.Caching org.junit.jupiter.api.Test reactor.core.publisher.* reactor.core.scheduler.*
                    org.springframework.beans.factory.* org.springframework.beans.factory.annotation.*
                    org.springframework.boot.ApplicationRunner org.springframework.cache.*
                    org.springframework.cache.annotation.* org.springframework.cache.support.*
                    org.springframework.context.annotation.* org.springframework.core.Ordered
                    org.springframework.core.io.Resource org.springframework.data.redis.cache.*
                    org.springframework.retry.annotation.* org.springframework.test.context.*
                    org.springframework.test.context.junit.jupiter.* org.springframework.transaction.annotation.*
                    org.springframework.web.client.*
                    """.split("\\s+"))
            .map(name -> "import " + name + "; ")
            .collect(Collectors.joining(
                    "", "import static org.junit.jupiter.api.Assertions.*; import " + customizers() + ".*; ", ""));

    private static ClassLoader loader;

    private JavaExamples() {}

    /** Fails with the compiler's report, in which a file is named for its page and line. */
    static synchronized ClassLoader loader() {
        if (loader == null) {
            try {
                // Each forked JVM has a folder of its own.
                Path folder = Files.createTempDirectory(Path.of("target"), "examples");
                Runtime.getRuntime()
                        .addShutdownHook(new Thread(() -> FileSystemUtils.deleteRecursively(folder.toFile())));
                compileInto(folder);
                loader = new URLClassLoader(new URL[] {folder.toUri().toURL()}, JavaExamples.class.getClassLoader());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return loader;
    }

    /** The first class that the block declares, or the one that was made for its methods. */
    static Class<?> classOf(Block block) {
        return ClassUtils.resolveClassName(packageOf(block) + "." + nameOf(block), loader());
    }

    private static void compileInto(Path folder) throws IOException {
        List<Path> files = new ArrayList<>();
        for (Block block : Page.allBlocks("java")) {
            Path parent = Files.createDirectories(folder.resolve(block.page() + "-" + block.line()));
            files.add(Files.writeString(parent.resolve(nameOf(block) + ".java"), sourceOf(block)));
        }
        List<String> options = List.of(
                "-proc:none", "-parameters", "-cp", System.getProperty("java.class.path"), "-d", folder.toString());
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        StringWriter report = new StringWriter();
        try (StandardJavaFileManager manager = compiler.getStandardFileManager(null, null, null)) {
            boolean compiled = compiler.getTask(
                            report, manager, null, options, null, manager.getJavaFileObjectsFromPaths(files))
                    .call();
            assertThat(compiled).withFailMessage(report::toString).isTrue();
        }
    }

    private static String sourceOf(Block block) {
        if (PACKAGE.matcher(block.text()).find()) {
            return block.text();
        }
        // A class of the example's own hides an import of the same name.
        String imports = IMPORTS.replaceAll("import [\\w.]+\\." + nameOf(block) + ";", "");
        String head = "package " + packageOf(block) + "; " + imports + "\n";
        return TYPE.matcher(block.text()).find()
                ? head + block.text()
                : head + "public class " + nameOf(block) + " extends Surroundings { " + block.text() + "}";
    }

    private static String packageOf(Block block) {
        return firstGroup(PACKAGE, block, "examples." + block.page().replaceAll("\\W", "_"));
    }

    private static String nameOf(Block block) {
        return firstGroup(TYPE, block, "Line" + block.line());
    }

    private static String firstGroup(Pattern pattern, Block block, String otherwise) {
        return pattern.matcher(block.text())
                .results()
                .map(found -> found.group(1))
                .findFirst()
                .orElse(otherwise);
    }

    /** The package of Boot's cache customizers, which has moved in Boot 4. */
    private static String customizers() {
        String boot4 = "org.springframework.boot.cache.autoconfigure";
        return ClassUtils.isPresent(boot4 + ".CacheManagerCustomizer", null)
                ? boot4
                : "org.springframework.boot.autoconfigure.cache";
    }
}

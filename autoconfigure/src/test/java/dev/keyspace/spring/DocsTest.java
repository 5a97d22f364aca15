package dev.keyspace.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.io.ByteArrayResource;

/** The examples of the docs compile, and an application starts with them. */
class DocsTest {
    private static final String IMPORTS = """
            import dev.keyspace.spring.*; import java.math.*; import java.time.*; import java.util.*;
            import org.springframework.cache.annotation.*; import org.springframework.web.client.*;
            """;

    private static String blocks(String page, String language) throws IOException {
        return Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(Files.readString(Path.of("../docs", page)))
                .results()
                .map(block -> block.group(1))
                .collect(Collectors.joining());
    }

    @ParameterizedTest
    @CsvSource({"stale-if-error.md,Rates", "tags.md,Catalogue", "bulk-loads.md,Catalogue"})
    @SuppressWarnings("unchecked")
    void theExampleWorks(String page, String bean, @TempDir Path folder) throws Exception {
        Path source = Files.writeString(folder.resolve("Example.java"), IMPORTS + blocks(page, "java"));
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-proc:none",
                                "-parameters",
                                "-cp",
                                System.getProperty("java.class.path"),
                                source.toString()))
                .isZero();
        var settings = new YamlPropertySourceLoader()
                .load(page, new ByteArrayResource(blocks(page, "yaml").getBytes(StandardCharsets.UTF_8)));
        try (URLClassLoader loader = new URLClassLoader(
                new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
            Class<Object> type = (Class<Object>) loader.loadClass(bean);
            Contexts.runner()
                    .withClassLoader(loader)
                    .withInitializer(
                            context -> settings.forEach(context.getEnvironment().getPropertySources()::addFirst))
                    .withBean(
                            type,
                            () -> type.isInterface()
                                    ? java.lang.reflect.Proxy.newProxyInstance(
                                            loader,
                                            new Class<?>[] {type},
                                            (proxy, method, arguments) ->
                                                    method.getName().equals("hashCode") ? 1 : null)
                                    : BeanUtils.instantiateClass(type))
                    .run(context -> assertThat(AopUtils.isAopProxy(context.getBean(type)))
                            .isTrue());
        }
    }
}

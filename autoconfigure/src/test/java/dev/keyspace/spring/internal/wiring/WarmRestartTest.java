package dev.keyspace.spring.internal.wiring;

import static dev.keyspace.spring.Contexts.manager;
import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Codec;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.Stored;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.ApplicationContext;
import org.springframework.core.io.ClassPathResource;

@ExtendWith(OutputCaptureExtension.class)
class WarmRestartTest {
    @TempDir
    Path folder;

    private Path file() {
        return folder.resolve("cache.snapshot");
    }

    private ApplicationContextRunner runner() {
        return Contexts.runner()
                .withPropertyValues(
                        "keyspace.snapshot.file=" + file(),
                        "keyspace.serialization.allowed-packages[0]=com.example",
                        "keyspace.serialization.allowed-packages[1]=dev.keyspace.*",
                        "keyspace.caches.bytes.store=serialized");
    }

    private static void write(ApplicationContext context) {
        List<Object> values = Stored.values();
        for (String name : List.of("objects", "bytes")) {
            IntStream.range(0, values.size())
                    .forEach(i -> manager(context).getCache(name).put(new SimpleKey("value", i), values.get(i)));
        }
        manager(context).getNativeCache("timed").put(Stored.Colour.RED, "for a century", Duration.ofDays(36_500));
    }

    private static void check(ApplicationContext context, int count) {
        for (String name : List.of("objects", "bytes")) {
            for (int i = 0; i < count; i++) {
                assertThat(manager(context)
                                .getCache(name)
                                .get(new SimpleKey("value", i))
                                .get())
                        .isEqualTo(Stored.values().get(i));
            }
        }
        assertThat(manager(context).getNativeCache("timed").ttl(Stored.Colour.RED))
                .isPresent();
    }

    @Test
    void whatWasCachedAtShutdownIsThereAtStartUp(CapturedOutput output) {
        runner().run(WarmRestartTest::write);
        runner().run(context -> check(context, Stored.values().size()));

        assertThat(output).doesNotContain("WARN");
    }

    /** Every release must open this file, which the first release wrote. Never regenerate it. */
    @Test
    void theVersion1FixtureOpensWhole() throws IOException {
        Files.write(file(), new ClassPathResource("version-1.snapshot").getContentAsByteArray());
        runner().run(context -> check(context, 71));
    }

    static class Migration {
        Migration(CacheManager manager) {
            manager.getCache("timed").clear();
        }
    }

    @Test
    void anEvictionDuringStartUpIsNotUndone() {
        runner().run(WarmRestartTest::write);
        runner().withBean(Migration.class)
                .run(context -> assertThat(
                                manager(context).getNativeCache("timed").stats().keys())
                        .isZero());
    }

    @Test
    void savesAtTheInterval() {
        runner().withPropertyValues("keyspace.snapshot.interval=10ms")
                .run(context -> Contexts.until(() -> Files.exists(file())));
    }

    @Test
    void withoutKryoStartUpSaysWhatToAddUnlessNothingNeedsIt() {
        FilteredClassLoader withoutKryo = new FilteredClassLoader("com.esotericsoftware");
        Contexts.runner()
                .withClassLoader(withoutKryo)
                .run(context -> assertThat(context).hasNotFailed());
        runner().withClassLoader(withoutKryo)
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll("keyspace.snapshot.file", "com.esotericsoftware:kryo"));
    }

    @Test
    void aBeanReplacesTheCodec() {
        Codec own = new Codec() {
            @Override
            public byte[] encode(Object value) {
                return value.toString().getBytes(StandardCharsets.UTF_8);
            }

            @Override
            public Object decode(byte[] bytes) {
                return "own " + new String(bytes, StandardCharsets.UTF_8);
            }
        };
        runner().withClassLoader(new FilteredClassLoader("com.esotericsoftware"))
                .withBean(Codec.class, () -> own)
                .run(context -> {
                    manager(context).getCache("bytes").put("k", "v");
                    assertThat(manager(context).getCache("bytes").get("k", String.class))
                            .isEqualTo("own v");
                });
    }

    @Test
    void sharingWithoutTheModuleSaysWhatToAdd() {
        Contexts.runner()
                .withPropertyValues("keyspace.caches.a.shared=invalidate")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll("keyspace.caches[a].shared", "keyspace-redis"));
    }
}

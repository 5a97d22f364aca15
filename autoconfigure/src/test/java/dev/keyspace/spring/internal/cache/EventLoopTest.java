package dev.keyspace.spring.internal.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.Codec;
import dev.keyspace.RemovalListener;
import dev.keyspace.spring.Contexts;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import reactor.blockhound.BlockHound;
import reactor.blockhound.BlockingOperationError;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Reactive methods on a full cache, under BlockHound. That changes the JDK's classes, so it gets a JVM of its own. */
@Tag("slow")
class EventLoopTest {
    @Test
    void nothingBlocks(@TempDir Path folder) throws Exception {
        Path log = folder.resolve("log");
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:+AllowRedefinitionToAddDeleteMethods",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Calls.class.getName())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
            assertThat(Files.readString(log))
                    .contains("sleep is caught: true", "deep value is read: true", "calls: 160000");
        } finally {
            process.destroyForcibly();
        }
    }

    static class Calls {
        @Cacheable("plain")
        public Mono<String> plain(int key) {
            return Mono.just("v" + key);
        }

        @Cacheable(cacheNames = "sync", sync = true)
        public Mono<String> sync(int key) {
            return Mono.just("v" + key);
        }

        @CacheEvict("plain")
        public Mono<String> evict(int key) {
            return Mono.just("done");
        }

        public static void main(String[] arguments) {
            BlockHound.install();
            Scheduler loops = Schedulers.newParallel("loop", 8, true);
            Mono<Boolean> sleep = Mono.fromCallable(() -> {
                Thread.sleep(1);
                return false;
            });
            System.out.println("sleep is caught: "
                    + sleep.subscribeOn(loops)
                            .onErrorReturn(BlockingOperationError.class, true)
                            .block());
            Codec codec = new KryoCodec(new AllowedClasses(List.of(), Calls.class.getClassLoader()));
            Object deep =
                    Stream.<Object>iterate(1, List::of).skip(150).findFirst().orElseThrow();
            byte[] bytes = codec.encode(deep);
            System.out.println("deep value is read: "
                    + Mono.fromCallable(() -> deep.equals(codec.decode(bytes)))
                            .subscribeOn(loops)
                            .block());
            Contexts.runner()
                    .withPropertyValues("keyspace.maxmemory=64kb", "keyspace.defaults.ttl=50ms")
                    .withBean(RemovalListener.class, () -> (cache, key, value, cause) -> {})
                    .withBean(Calls.class)
                    .run(context -> {
                        Calls calls = context.getBean(Calls.class);
                        Flux<String> work = Flux.range(0, 20_000).concatMap(i -> {
                            int key = ThreadLocalRandom.current().nextInt(5_000);
                            return i % 10 == 0 ? calls.evict(key) : i % 2 == 0 ? calls.plain(key) : calls.sync(key);
                        });
                        // Spring parses a method's annotations at its first call, under a lock.
                        work.take(10).blockLast();
                        System.out.println("calls: "
                                + Flux.range(0, 8)
                                        .flatMap(loop -> work.subscribeOn(loops))
                                        .count()
                                        .block());
                    });
        }
    }
}

package dev.keyspace.sample;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import redis.embedded.RedisServer;

@Tag("slow")
class TwoInstancesIT {
    @Test
    void aChangeOnOneInstanceShowsOnTheOther(@TempDir Path folder) throws Exception {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        RedisServer redis = RedisServer.newRedisServer()
                .bind("127.0.0.1")
                .port(port)
                .setting("save \"\"")
                .build();
        redis.start();
        String[] flags = {
            "-Dspring.profiles.active=shared",
            "-Dspring.data.redis.port=" + port,
            "-Dcatalogue.folder=" + folder,
            "-Dkeyspace.redis.timeout=5s"
        };
        try (PackagedSample first = new PackagedSample(flags);
                PackagedSample second = new PackagedSample(flags)) {
            for (PackagedSample sample : List.of(first, second)) {
                PackagedSample.await(() -> sample.json("/actuator/keyspace")
                        .at("/redis/state")
                        .asText()
                        .equals("connected"));
            }
            assertThat(first.get("/products/7")).isEqualTo(second.get("/products/7"));
            assertThat(second.json("/actuator/keyspace").at("/redis/hits").asInt())
                    .isOne();
            second.get("/categories/category-7");
            first.send("PUT", "/products/7", "{\"price\": 0.25}");
            PackagedSample.await(() -> second.get("/products/7").contains("0.25")
                    && second.get("/categories/category-7").contains("0.25"));
        } finally {
            redis.stop();
        }
    }
}

package dev.keyspace.sample;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;

/** Starts the catalogue. The starter and {@code @EnableCaching} are all that Keyspace needs. */
@SpringBootApplication
@EnableCaching
public class SampleApplication {
    public static void main(String[] arguments) {
        // With the profile "shared", the first instance serves its database to the second.
        System.setProperty("h2.bindAddress", "127.0.0.1");
        SpringApplication.run(SampleApplication.class, arguments);
    }
}

package dev.keyspace.corpus.loads;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.keyspace.spring.CacheTags;
import dev.keyspace.spring.CacheTtl;
import feign.Client;
import feign.Response;
import feign.codec.Decoder;
import feign.codec.StringDecoder;
import java.net.URI;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cloud.openfeign.EnableFeignClients;
import org.springframework.cloud.openfeign.FeignAutoConfiguration;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;

/** A Feign client with Spring Cloud's defaults, under which each call passes Spring's cache interceptor twice. */
@FeignClient(name = "source", url = "http://127.0.0.1:0")
@CacheTtl(expression = Source.TTL)
interface FeignMethods {
    @GetMapping("/{key}")
    @Cacheable(value = Methods.CACHE, unless = "#result == 'uncached'")
    String plain(@PathVariable("key") String key);

    @GetMapping("/{key}")
    @Cacheable(value = Methods.CACHE, sync = true)
    String sync(@PathVariable("key") String key);

    @GetMapping("/{key}")
    @Cacheable(value = Methods.CACHE, unless = "#result == 'uncached'")
    @CacheTags("#p0")
    String taggedPlain(@PathVariable("key") String key);

    @GetMapping("/{key}")
    @Cacheable(value = Methods.CACHE, sync = true)
    @CacheTags("#p0")
    String taggedSync(@PathVariable("key") String key);

    /** Answers each request from the {@link Source}, so no connection is opened. */
    @Configuration(proxyBeanMethods = false)
    @EnableFeignClients(clients = FeignMethods.class)
    @ImportAutoConfiguration(FeignAutoConfiguration.class)
    class Enabled {
        @Bean
        Client sourceClient(Source source) {
            return (request, options) -> Response.builder()
                    .request(request)
                    .status(200)
                    .body(source.load(URI.create(request.url()).getPath().substring(1)), UTF_8)
                    .build();
        }

        /** Spring's own decoder needs message converters, whose auto-configuration differs between Boot's lines. */
        @Bean
        Decoder stringDecoder() {
            return new StringDecoder();
        }
    }
}

package example;

import java.util.List;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.web.client.RestClient;

/** Is started twice. Only the cold start fills the database, so the warm one must find its page in the snapshot. */
@SpringBootApplication
@EnableCaching
public class ShopApplication {
    /** Spring Security erases the password of the user that it is given, so it gets a copy. */
    static class Accounts {
        @Cacheable("users")
        public UserDetails find(String name) {
            return User.withUsername(name)
                    .password("{noop}secret")
                    .roles("ADMIN")
                    .build();
        }
    }

    @Bean
    Accounts accounts() {
        return new Accounts();
    }

    @Bean
    UserDetailsService users(Accounts accounts) {
        return name -> User.withUserDetails(accounts.find(name)).build();
    }

    /** Replaces the manager, as tracing libraries do. */
    @Bean
    static BeanPostProcessor wrapper() {
        return new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                return bean instanceof CacheManager manager ? new CompositeCacheManager(manager) : bean;
            }
        };
    }

    public static void main(String[] arguments) {
        boolean cold = arguments[0].equals("cold");
        try (ConfigurableApplicationContext context = SpringApplication.run(ShopApplication.class)) {
            Products products = context.getBean(Products.class);
            for (long id = 0; cold && id < 3; id++) {
                Product product = new Product();
                product.id = id;
                product.name = "product " + id;
                products.save(product);
            }
            List<String> names = products.findAll(
                            PageRequest.of(0, 2, Sort.by("name").descending()))
                    .map(product -> product.name)
                    .getContent();
            expect(names.toString(), "[product 2, product 1]");
            RestClient actuator = RestClient.builder()
                    .baseUrl("http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port")
                            + "/actuator")
                    .defaultHeaders(headers -> headers.setBasicAuth("admin", "secret"))
                    .build();
            expect(
                    get(actuator, "/metrics/cache.gets?tag=cache:users&tag=result:miss"),
                    "\"value\":" + (cold ? "1.0" : "0.0"));
            expect(get(actuator, "/keyspace"), "pages");
            expect(get(actuator, "/configprops/keyspace"), "lfuLogFactor");
            System.out.println("The " + arguments[0] + " start is right");
        }
    }

    private static String get(RestClient client, String path) {
        return client.get()
                .uri(path)
                .header("Accept", "application/json")
                .retrieve()
                .body(String.class);
    }

    private static void expect(String text, String part) {
        if (!text.contains(part)) {
            throw new IllegalStateException(part + " is missing from " + text);
        }
    }
}

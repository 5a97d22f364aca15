package dev.keyspace.corpus.outages;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.fasterxml.jackson.databind.ObjectMapper;
import feign.Feign;
import feign.Headers;
import feign.Request;
import feign.RequestLine;
import feign.Retryer;
import jakarta.ws.rs.client.ClientBuilder;
import jakarta.ws.rs.client.Entity;
import java.math.BigDecimal;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;

/** The HTTP clients that the docs name. Each asks for a number, and throws whatever its library throws. */
enum Client {
    REST_TEMPLATE {
        @Override
        BigDecimal call(HttpMethod method, URI address, Duration timeout) {
            SimpleClientHttpRequestFactory factory = new SimpleClientHttpRequestFactory();
            factory.setReadTimeout(timeout);
            HttpEntity<?> request = method == HttpMethod.POST ? new HttpEntity<>(BODY) : HttpEntity.EMPTY;
            return new RestTemplate(factory)
                    .exchange(address, method, request, BigDecimal.class)
                    .getBody();
        }
    },
    REST_CLIENT {
        @Override
        BigDecimal call(HttpMethod method, URI address, Duration timeout) {
            JdkClientHttpRequestFactory factory = new JdkClientHttpRequestFactory(JDK_CLIENT);
            factory.setReadTimeout(timeout);
            var request = RestClient.builder()
                    .requestFactory(factory)
                    .build()
                    .method(method)
                    .uri(address);
            return (method == HttpMethod.POST ? request.body(BODY) : request)
                    .retrieve()
                    .body(BigDecimal.class);
        }
    },
    WEB_CLIENT {
        @Override
        BigDecimal call(HttpMethod method, URI address, Duration timeout) {
            JdkClientHttpConnector connector = new JdkClientHttpConnector(JDK_CLIENT);
            connector.setReadTimeout(timeout);
            var request = WebClient.builder()
                    .clientConnector(connector)
                    .build()
                    .method(method)
                    .uri(address);
            return (method == HttpMethod.POST ? request.bodyValue(BODY) : request)
                    .retrieve()
                    .bodyToMono(BigDecimal.class)
                    .block();
        }
    },
    FEIGN {
        @Override
        BigDecimal call(HttpMethod method, URI address, Duration timeout) {
            FeignRates rates = Feign.builder()
                    .retryer(Retryer.NEVER_RETRY)
                    .options(new Request.Options(PATIENT, timeout, true))
                    .decoder((response, type) -> JSON.readValue(response.body().asInputStream(), BigDecimal.class))
                    .target(FeignRates.class, address.toString());
            return method == HttpMethod.POST ? rates.post(BODY) : rates.get();
        }
    },
    JAX_RS {
        @Override
        BigDecimal call(HttpMethod method, URI address, Duration timeout) {
            var request = JERSEY.target(address)
                    .request("text/plain")
                    .property("jersey.config.client.readTimeout", (int) timeout.toMillis());
            return method == HttpMethod.POST
                    ? request.post(Entity.text(BODY), BigDecimal.class)
                    : request.get(BigDecimal.class);
        }
    };

    /** The time-out for a request that will be answered. */
    static final Duration PATIENT = Duration.ofSeconds(30);

    private static final String BODY = "EUR";
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final HttpClient JDK_CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private static final jakarta.ws.rs.client.Client JERSEY = ClientBuilder.newBuilder()
            .connectTimeout(PATIENT.toMillis(), MILLISECONDS)
            .build();

    interface FeignRates {
        @RequestLine("GET /")
        BigDecimal get();

        @RequestLine("POST /")
        @Headers("Content-Type: text/plain")
        BigDecimal post(String body);
    }

    abstract BigDecimal call(HttpMethod method, URI address, Duration timeout);
}

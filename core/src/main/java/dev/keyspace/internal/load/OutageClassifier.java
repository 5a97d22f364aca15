package dev.keyspace.internal.load;

import static java.util.Objects.requireNonNull;

import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells the failures that stale-on names from all others. It goes by class names, so it needs none of the libraries. */
final class OutageClassifier {
    private static final String DEFAULT = "outages";
    private static final int DEEPEST = 32;

    private static final Set<String> OUTAGES = names("""
            java.io.IOException java.io.UncheckedIOException java.util.concurrent.TimeoutException
            java.sql.SQLTransientException java.sql.SQLRecoverableException java.sql.SQLNonTransientConnectionException
            org.springframework.dao.TransientDataAccessException org.springframework.dao.RecoverableDataAccessException
            org.springframework.dao.DataAccessResourceFailureException
            org.springframework.transaction.CannotCreateTransactionException org.springframework.transaction.TransactionTimedOutException
            org.springframework.web.client.ResourceAccessException org.springframework.web.client.HttpServerErrorException
            org.springframework.web.reactive.function.client.WebClientRequestException
            org.hibernate.exception.JDBCConnectionException jakarta.persistence.QueryTimeoutException
            io.r2dbc.spi.R2dbcTransientException io.r2dbc.spi.R2dbcNonTransientResourceException
            io.netty.handler.timeout.TimeoutException io.lettuce.core.RedisConnectionException
            io.lettuce.core.RedisCommandTimeoutException com.mongodb.MongoSocketException com.mongodb.MongoTimeoutException
            jakarta.ws.rs.ServerErrorException feign.FeignException$FeignServerException feign.RetryableException
            io.github.resilience4j.circuitbreaker.CallNotPermittedException""");

    /** These extend an outage's class, and are none: the data was bad, or somebody else changed it first. */
    private static final Set<String> NOT_OUTAGES = names("""
            com.fasterxml.jackson.core.JacksonException jakarta.ws.rs.core.NoContentException
            org.springframework.dao.OptimisticLockingFailureException""");

    private static final Set<String> SECURITY = names("""
            java.lang.SecurityException java.nio.file.AccessDeniedException java.sql.SQLInvalidAuthorizationSpecException
            javax.security.auth.login.LoginException org.springframework.dao.PermissionDeniedDataAccessException
            org.springframework.security.access.AccessDeniedException org.springframework.security.core.AuthenticationException
            org.springframework.security.oauth2.core.OAuth2AuthorizationException""");

    private static final Set<String> FEIGN_REPLIES = names("feign.FeignException");
    private static final Set<String> JAX_RS_REPLIES =
            names("jakarta.ws.rs.WebApplicationException jakarta.ws.rs.client.ResponseProcessingException");

    private OutageClassifier() {}

    private static Set<String> names(String text) {
        return Set.of(text.split("\\s+", -1));
    }

    /** Whether an expired value may cover this failure. A security exception, a 401, a 403 or an Error among the causes rules it out. */
    static boolean matches(List<String> named, Throwable failure) {
        List<Throwable> chain = causes(failure);
        if (chain.stream()
                .anyMatch(each ->
                        each instanceof Error || isA(each, SECURITY) || status(each) == 401 || status(each) == 403)) {
            return false;
        }
        return chain.stream().anyMatch(each -> isA(each, named))
                || (named.contains(DEFAULT)
                        && chain.stream().anyMatch(OutageClassifier::isOutage)
                        && chain.stream().noneMatch(each -> status(each) / 100 == 4));
    }

    /** The failure and its causes, outermost first. The list is bounded, since causes can form a circle. */
    static List<Throwable> causes(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(DEEPEST)
                .toList();
    }

    private static boolean isOutage(Throwable failure) {
        boolean bad = isA(failure, NOT_OUTAGES)
                || (failure instanceof UncheckedIOException wrapper
                        && isA(requireNonNull(wrapper.getCause()), NOT_OUTAGES));
        // Class 08 is the standard's for a lost connection, and 57P is PostgreSQL's for a server that is shutting down.
        return (isA(failure, OUTAGES) && !bad)
                || status(failure) / 100 == 5
                || String.valueOf(property(failure, "getSQLState")).matches("08...|57P0.");
    }

    private static boolean isA(Throwable failure, Collection<String> names) {
        return Stream.<Class<?>>iterate(failure.getClass(), Objects::nonNull, Class::getSuperclass)
                .anyMatch(type -> names.contains(type.getName()));
    }

    /**
     * The HTTP status in an exception of Feign, JAX-RS or Spring, or at most 0 if it has none. The class alone does not tell:
     * Feign throws a RetryableException for any status that comes with Retry-After.
     */
    private static int status(Throwable failure) {
        Object status;
        if (isA(failure, FEIGN_REPLIES)) {
            status = property(failure, "status");
        } else if (isA(failure, JAX_RS_REPLIES)) {
            status = property(property(failure, "getResponse"), "getStatus");
        } else {
            status = property(property(failure, "getStatusCode"), "value");
        }
        return status instanceof Integer code ? code : 0;
    }

    private static @Nullable Object property(@Nullable Object bean, String getter) {
        try {
            Method method = bean == null ? null : bean.getClass().getMethod(getter);
            return method != null && method.trySetAccessible() ? method.invoke(bean) : null;
        } catch (ReflectiveOperationException | LinkageError none) {
            return null;
        }
    }
}

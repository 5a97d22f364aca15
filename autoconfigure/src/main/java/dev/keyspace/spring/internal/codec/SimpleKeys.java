package dev.keyspace.spring.internal.codec;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/** Opens Spring's key for several arguments, which has no accessor. */
final class SimpleKeys {
    private static final Field PARAMS = requireNonNull(ReflectionUtils.findField(SimpleKey.class, "params"));

    static {
        ReflectionUtils.makeAccessible(PARAMS);
    }

    private SimpleKeys() {}

    static List<Object> parts(Object key) {
        return Arrays.asList((Object[]) requireNonNull(ReflectionUtils.getField(PARAMS, key)));
    }
}

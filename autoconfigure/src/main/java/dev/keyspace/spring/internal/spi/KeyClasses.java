package dev.keyspace.spring.internal.spi;

import java.lang.reflect.Field;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;

/**
 * Takes keys apart and builds them again, so that a tier can give them names. The methods throw
 * {@link IllegalArgumentException} for a class that the application has not allowed.
 */
public interface KeyClasses {
    /** Finds a class by its name, without initialising it. */
    Class<?> resolve(String name);

    Fields fieldsOf(Class<?> type);

    /** Returns the arguments in Spring's key for several arguments. */
    List<Object> argumentsOf(SimpleKey key);

    /** The fields of one record or plain class. */
    interface Fields {
        Class<?> type();

        /** Throws {@link IllegalArgumentException} if the fields do not hold all of an object's state. */
        List<Field> fields();

        @Nullable
        Object get(Object object, Field field);

        /** Makes an object from the values that {@code next} gives, in the order of {@link #fields}. */
        Object build(Function<Field, @Nullable Object> next);

        /** Returns the name of the static final field that holds this object, if it equals only itself; or null. */
        @Nullable
        String constantName(Object object);

        Object constant(String name);
    }
}

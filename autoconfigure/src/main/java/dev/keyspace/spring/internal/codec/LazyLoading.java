package dev.keyspace.spring.internal.codec;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * Finds the objects of a class that have properties still to load, where a copy would give null or fail. Hibernate's
 * proxies and collections are not among them, since their copies know that they are not loaded.
 */
final class LazyLoading {
    private static final String MYBATIS = "org.apache.ibatis.executor.loader.";

    /** Whether this is what the writeReplace of a MyBatis proxy gives while it has properties to load. */
    private final boolean myBatisState;

    /** The field that Hibernate's bytecode enhancement adds to an entity. */
    private final @Nullable Field interceptor;

    LazyLoading(Class<?> type) {
        Class<?> parent = type.getSuperclass();
        this.myBatisState = parent != null && parent.getName().equals(MYBATIS + "AbstractSerialStateHolder");
        Field field = ReflectionUtils.findField(type, "$$_hibernate_attributeInterceptor");
        this.interceptor = field != null && field.trySetAccessible() ? field : null;
    }

    /** Once such a proxy is loaded, its writeReplace gives a plain object, even of a class that is not Serializable. */
    static boolean isMyBatisProxy(Class<?> type) {
        return Arrays.stream(type.getInterfaces())
                .anyMatch(each -> each.getName().equals(MYBATIS + "WriteReplaceInterface"));
    }

    /** Throws {@link IllegalArgumentException} if this object has properties to load. It runs no query. */
    void checkLoaded(Object object) {
        if (myBatisState || (interceptor != null && hasMoreToLoad(ReflectionUtils.getField(interceptor, object)))) {
            throw new IllegalArgumentException((myBatisState
                            ? "a MyBatis result"
                            : "a " + object.getClass().getName())
                    + " has a lazy property that is not loaded, and a copy could not load it."
                    + " Fetch it eagerly, or call its getter before the method returns");
        }
    }

    private static boolean hasMoreToLoad(@Nullable Object interceptor) {
        Method method = interceptor == null
                ? null
                : ReflectionUtils.findMethod(interceptor.getClass(), "hasAnyUninitializedAttributes");
        return method != null && Boolean.TRUE.equals(ReflectionUtils.invokeMethod(method, interceptor));
    }
}

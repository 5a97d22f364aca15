package dev.keyspace.spring.internal.codec;

import dev.keyspace.internal.log.Text;
import dev.keyspace.spring.internal.spi.KeyClasses;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.springframework.aop.SpringProxy;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ClassUtils;

/** The classes that may be read back: the application's and those in the {@link BuiltInAllowList}. It needs no Kryo. */
public final class AllowedClasses implements KeyClasses {
    private static final String PROPERTY = "keyspace.serialization.allowed-packages";

    /** The subclasses that Javassist, CGLIB and Byte Buddy make. Only what their writeReplace gives can be written. */
    private static final Pattern GENERATED = Pattern.compile("_\\$\\$_jvst|CGLIB\\$\\$|\\$ByteBuddy\\$");

    private final List<String> packages;
    private final ClassLoader loader;
    private final Map<String, Class<?>> resolved = new ConcurrentHashMap<>();
    private final Map<Class<?>, ClassFields> fieldsByClass = new ConcurrentHashMap<>();

    public AllowedClasses(List<String> packages, ClassLoader loader) {
        this.packages = List.copyOf(packages);
        this.loader = loader;
    }

    boolean allows(String name) {
        return BuiltInAllowList.includes(name)
                || packages.stream()
                        .anyMatch(allowed -> allowed.isEmpty() ? !name.contains(".") : name.startsWith(allowed + "."));
    }

    /** Checks the name before anything is loaded, and does not initialise the class. */
    @Override
    public Class<?> resolve(String name) {
        Class<?> type = resolved.get(name);
        if (type != null) {
            return type;
        }
        if (!allows(name)) {
            List<String> more = new ArrayList<>(packages);
            more.add(Text.line(ClassUtils.getPackageName(name)));
            throw new IllegalArgumentException("class " + Text.line(name)
                    + " is not allowed. Cache a record with its data instead; or if it holds only data, and you trust its package, set "
                    + PROPERTY + ": " + String.join(", ", more));
        }
        try {
            type = Class.forName(name, false, loader);
        } catch (ClassNotFoundException e) {
            throw new IllegalArgumentException("class " + Text.line(name) + " cannot be found by its name", e);
        }
        resolved.put(name, type);
        return type;
    }

    /** Throws {@link IllegalArgumentException}, with advice, unless this class could be found again by its name. */
    static void checkHasName(Class<?> type) {
        if (type.isHidden() || Proxy.isProxyClass(type) || SpringProxy.class.isAssignableFrom(type)) {
            throw nameless(type);
        }
    }

    private static IllegalArgumentException nameless(Class<?> type) {
        return new IllegalArgumentException(
                "class " + type.getName() + " is a lambda or a proxy, and cannot be found by its name."
                        + " Cache a record or a plain class with its data instead; for a Spring Data projection, use a class-based one");
    }

    void check(Class<?> type) {
        checkHasName(type);
        if (GENERATED.matcher(type.getName()).find()) {
            throw nameless(type);
        }
        if (resolve(type.getName()) != type) {
            throw new IllegalArgumentException(
                    "class " + type.getName() + " comes from another class loader than the application's");
        }
    }

    /** Throws {@link IllegalArgumentException} unless this class is allowed. */
    @Override
    public ClassFields fieldsOf(Class<?> type) {
        ClassFields layout = fieldsByClass.get(type);
        if (layout == null) {
            check(type);
            layout = new ClassFields(type);
            fieldsByClass.put(type, layout);
        }
        return layout;
    }

    @Override
    public List<Object> argumentsOf(SimpleKey key) {
        return SimpleKeys.parts(key);
    }
}

package dev.keyspace.spring.internal.codec;

import dev.keyspace.internal.log.Text;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The application's classes that may be read back, and how to tell whether one has changed. It needs no Kryo. */
public final class AllowedClasses {
    private static final String PROPERTY = "keyspace.serialization.allowed-packages";

    private final List<String> packages;
    private final ClassLoader loader;
    private final Map<String, Class<?>> resolved = new ConcurrentHashMap<>();
    private final Map<Class<?>, Shape> shapes = new ConcurrentHashMap<>();

    public AllowedClasses(List<String> packages, ClassLoader loader) {
        this.packages = List.copyOf(packages);
        this.loader = loader;
    }

    /** Checks the name before anything is loaded, and does not initialise the class. */
    public Class<?> resolve(String name) {
        Class<?> type = resolved.get(name);
        if (type != null) {
            return type;
        }
        if (packages.stream()
                .noneMatch(allowed -> allowed.isEmpty() ? !name.contains(".") : name.startsWith(allowed + "."))) {
            throw new IllegalArgumentException("class " + Text.line(name) + " is neither a supported JDK type nor in "
                    + PROPERTY + " " + packages);
        }
        try {
            type = Class.forName(name, false, loader);
        } catch (ClassNotFoundException e) {
            throw new IllegalArgumentException("class " + Text.line(name) + " cannot be found by its name", e);
        }
        resolved.put(name, type);
        return type;
    }

    /** Throws {@link IllegalArgumentException} unless objects of this class could be read back. */
    public Shape shape(Class<?> type) {
        Shape shape = shapes.get(type);
        if (shape == null) {
            if (resolve(type.getName()) != type) {
                throw new IllegalArgumentException(
                        "class " + type.getName() + " comes from another class loader than the application's");
            }
            shape = new Shape(type);
            shapes.put(type, shape);
        }
        return shape;
    }
}

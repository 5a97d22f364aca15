package dev.keyspace.internal.memory.sizing;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.security.Key;
import java.security.cert.Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Sees into a closed JDK object by starting to serialize it: each object that it refers to is noted and replaced by
 * null. This shows what a view such as {@code Collections.unmodifiableList} wraps, whereas iterating the view would
 * call the wrapped collection, which may be a lazy one that then runs a query.
 *
 * <p>Serialization offers no way around a wrapped object's {@code writeReplace}, so that one method may be called.
 */
public final class SerialForm extends ObjectOutputStream {
    /** The stand-in that the immutable collections write for themselves. */
    private static final String IMMUTABLE_STAND_IN = "java.util.CollSer";

    /** An object that writes an encoding in its place also holds the parsed form, this many times as large. */
    private static final long PARSED = 2;

    private static final long PARSED_CERTIFICATE = 5;
    private static final long PARSED_OVERHEAD = 400;

    private final List<Object> parts = new ArrayList<>();
    private final Object root;
    private boolean started;
    private boolean standsIn;
    private boolean wrapsImmutable;

    private SerialForm(Object root) throws IOException {
        super(OutputStream.nullOutputStream());
        this.root = root;
        enableReplaceObject(true);
    }

    /** The set or map inside a JDK view, unless that is an immutable one. */
    public static Optional<Object> wrapped(Object view) {
        return read(view).parts.stream()
                .filter(part -> part instanceof Set || part instanceof Map)
                .findFirst();
    }

    /** Whether the serial form of this type is known to name everything of any size that its objects hold. */
    static boolean showsAllOf(Class<?> type) {
        String name = type.getName();
        return name.startsWith("java.util.Collections$")
                || name.startsWith("java.util.TreeMap$")
                || name.startsWith("java.util.concurrent.locks.")
                || name.equals("java.lang.String$CaseInsensitiveComparator")
                || Key.class.isAssignableFrom(type)
                || Certificate.class.isAssignableFrom(type);
    }

    /** Whether an object of this class can be serialized without running a method of the application's. */
    static boolean canOpen(Class<?> type) {
        for (Class<?> level = type; !PlanCache.isJdk(level); level = level.getSuperclass()) {
            if (Arrays.stream(level.getDeclaredMethods())
                    .anyMatch(method -> method.getName().matches("write(Object|Replace|External)"))) {
                return false;
            }
        }
        return Serializable.class.isAssignableFrom(type);
    }

    /** A {@link SizingPlan} for the contents of a serializable object. */
    static long visitParts(Object object, GraphWalk walk) {
        long parsed = 0;
        SerialForm form = read(object);
        boolean view = object.getClass().getName().startsWith("java.util.Collections$Unmodifiable");
        for (Object part : form.parts) {
            if (view && !(part instanceof Collection || part instanceof Map)) {
                walk.unseen(
                        part.getClass(), "It stands for a collection inside a JDK view. Cache that collection itself.");
            }
            // A key's only text is the name of its algorithm, which is a constant.
            walk.visit(object instanceof Key && part instanceof String ? null : part);
            if (form.standsIn && part instanceof byte[] encoded) {
                parsed += PARSED_OVERHEAD
                        + (object instanceof Certificate ? PARSED_CERTIFICATE : PARSED) * encoded.length;
            }
        }
        if (form.wrapsImmutable) {
            // It wraps List.of or the like, which is safe to call and which a copy stands for.
            if (object instanceof Map<?, ?> map) {
                List<@Nullable Object> pairs = new ArrayList<>();
                map.forEach((key, value) -> Collections.addAll(pairs, key, value, null, null));
                walk.visit(pairs.toArray());
            } else if (object instanceof Collection<?> collection) {
                walk.visit(collection.toArray());
            }
        }
        return parsed;
    }

    private static SerialForm read(Object object) {
        SerialForm form;
        try {
            form = new SerialForm(object);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        try {
            form.writeObject(object);
            return form;
        } catch (ConcurrentModificationException e) {
            throw new GraphWalk.Stop(DeepSizer.CHANGING);
        } catch (IOException | RuntimeException refusedPartWay) {
            return form;
        }
    }

    @Override
    protected @Nullable Object replaceObject(Object object) {
        if (!started) {
            started = true;
            standsIn = object != root;
            return object;
        }
        if (object.getClass().getName().equals(IMMUTABLE_STAND_IN)) {
            wrapsImmutable = true;
        } else {
            parts.add(object);
        }
        return null;
    }
}

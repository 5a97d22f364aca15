package dev.keyspace.internal.memory.sizing;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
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

    private final List<Object> parts = new ArrayList<>();
    private boolean started;
    private boolean wrapsImmutable;

    private SerialForm() throws IOException {
        super(OutputStream.nullOutputStream());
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
                || Throwable.class.isAssignableFrom(type);
    }

    /** A {@link Plan} for the contents of a serializable JDK object. A stand-in goes to {@code unsure} as well. */
    static long visitParts(Object object, Walk walk, Consumer<Class<?>> unsure) {
        SerialForm form = read(object);
        boolean view = object.getClass().getName().startsWith("java.util.Collections$Unmodifiable");
        for (Object part : form.parts) {
            if (view && !(part instanceof Collection || part instanceof Map)) {
                unsure.accept(part.getClass());
            }
            walk.visit(part);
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
        return 0;
    }

    private static SerialForm read(Object object) {
        SerialForm form;
        try {
            form = new SerialForm();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        try {
            form.writeObject(object);
            return form;
        } catch (ConcurrentModificationException e) {
            throw new Walk.Stop(DeepSizer.CHANGING);
        } catch (IOException | RuntimeException refusedPartWay) {
            return form;
        }
    }

    @Override
    protected @Nullable Object replaceObject(Object object) {
        if (!started) {
            started = true;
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

package dev.keyspace.spring.internal.codec;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/** A type that is written as a list of parts and made again from that list. */
record ContainerType(Function<Object, Collection<?>> parts, Function<List<Object>, Object> build) {
    /** A container whose one object can be made first and filled later, so that its elements may refer to it. */
    record Mutable(Supplier<Object> create) implements Function<List<Object>, Object> {
        @Override
        public Object apply(List<Object> parts) {
            return fill(create.get(), parts);
        }
    }

    @SuppressWarnings("unchecked")
    static <T> T fill(T target, List<Object> parts) {
        if (target instanceof Map<?, ?> map) {
            for (int i = 0; i < parts.size(); i += 2) {
                ((Map<Object, Object>) map).put(parts.get(i), parts.get(i + 1));
            }
        } else {
            ((Collection<Object>) target).addAll(parts);
        }
        return target;
    }
}

package dev.keyspace.internal.memory.sizing;

import java.lang.reflect.Field;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to size the objects of one class: their shallow size, the reference fields that reflection may read, a plan for
 * the rest, and the constants that cost nothing.
 */
final class ClassPlan {
    private final long shallow;
    private final Field[] fields;
    private final @Nullable SizingPlan rest;
    private final Object[] constants;

    ClassPlan(long shallow, @Nullable SizingPlan rest) {
        this(shallow, List.of(), rest, List.of());
    }

    ClassPlan(long shallow, List<Field> fields, @Nullable SizingPlan rest, List<Object> constants) {
        this.shallow = shallow;
        this.fields = fields.toArray(Field[]::new);
        this.rest = rest;
        this.constants = constants.toArray();
    }

    /** Returns the object's own bytes, and hands what it refers to to {@link GraphWalk#visit}. */
    long measure(Object object, GraphWalk walk) {
        for (Object constant : constants) {
            if (constant == object) {
                return 0;
            }
        }
        try {
            for (Field field : fields) {
                walk.visit(field.get(object));
            }
        } catch (IllegalAccessException e) {
            throw new LinkageError("The field was made accessible", e);
        }
        return rest == null ? shallow : shallow + rest.measure(object, walk);
    }
}

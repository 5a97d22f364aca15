package dev.keyspace.internal.memory.sizing;

import java.lang.reflect.Field;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An object's shallow size, the reference fields that reflection may read, and a plan for what it may not. */
final class FieldPlan implements SizingPlan {
    private final long shallow;
    private final Field[] fields;
    private final @Nullable SizingPlan closed;

    FieldPlan(long shallow, List<Field> fields, @Nullable SizingPlan closed) {
        this.shallow = shallow;
        this.fields = fields.toArray(Field[]::new);
        this.closed = closed;
    }

    @Override
    public long measure(Object object, GraphWalk walk) {
        try {
            for (Field field : fields) {
                walk.visit(field.get(object));
            }
        } catch (IllegalAccessException e) {
            throw new LinkageError("The field was made accessible", e);
        }
        return closed == null ? shallow : shallow + closed.measure(object, walk);
    }
}

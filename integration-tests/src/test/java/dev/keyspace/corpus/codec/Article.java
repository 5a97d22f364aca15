package dev.keyspace.corpus.codec;

import jakarta.persistence.Basic;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import java.util.function.Supplier;

/** The entity that {@link EnhancedEntityTest} enhances and loads apart from itself. */
@Entity
public class Article implements Supplier<String> {
    @Id
    int id;

    @Basic(fetch = FetchType.LAZY)
    String body;

    @Override
    public String get() {
        return body;
    }
}

package dev.keyspace.hibernate.bank;

import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import java.io.Serializable;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

/** Read-only, with a composite id. */
@Entity
@Cache(usage = CacheConcurrencyStrategy.READ_ONLY, region = "branches")
public class Branch {
    /** A branch's id. */
    @Embeddable
    public record Code(String country, int serial) implements Serializable {}

    @EmbeddedId
    public Code code = new Code("DE", 1);

    public String city = "Kiel";
}

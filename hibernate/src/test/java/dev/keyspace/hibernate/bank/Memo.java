package dev.keyspace.hibernate.bank;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

/** Nonstrict-read-write, in a region that is named after its class. */
@Entity
@Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE)
public class Memo {
    @Id
    public long id = 1;

    public String text = "old";
}

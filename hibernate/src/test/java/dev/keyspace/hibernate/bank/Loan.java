package dev.keyspace.hibernate.bank;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Version;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

/** Read-write with a version, in the same region as {@link Account}. */
@Entity
@Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "accounts")
public class Loan {
    @Id
    public long id = 1;

    @Version
    public int version;

    public long debt;
}

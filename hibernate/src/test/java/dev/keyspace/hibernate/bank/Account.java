package dev.keyspace.hibernate.bank;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.HashSet;
import java.util.Set;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;

/** Read-write without a version, with a collection and a natural id. */
@Entity
@Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "accounts")
@NaturalIdCache(region = "ibans")
public class Account {
    @Id
    public long id;

    @NaturalId(mutable = true)
    public String iban;

    public long balance;

    @ElementCollection
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "holders")
    public Set<String> holders = new HashSet<>();

    protected Account() {}

    public Account(long id) {
        this.id = id;
        this.iban = "DE" + id;
    }
}

package dev.keyspace.spring.internal.cache;

/** The superclass of the public manager, through which Keyspace's own classes reach its tags. */
public abstract class ManagerFacade {
    final ManagerTags tags = new ManagerTags();

    protected ManagerFacade() {}
}

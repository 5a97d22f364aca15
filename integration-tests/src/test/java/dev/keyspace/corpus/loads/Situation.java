package dev.keyspace.corpus.loads;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a static method that takes a {@link Cell} as one situation of the table, and says which cells it has. */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@interface Situation {
    /** The situation runs once with each of these. */
    Settings[] value();

    /** Only kinds that have all of these take part. With {@link Trait#TAGS}, the tagged methods are called. */
    Trait[] with() default {};

    /** Only kinds that have none of these take part. */
    Trait[] without() default {};

    Tier[] tiers() default {Tier.LOCAL, Tier.SHARED};
}

package dev.keyspace.hibernate.internal;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches unless the application's properties switch caching off or give Hibernate another cache. */
public final class OnRegionsWanted extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        Environment environment = context.getEnvironment();
        if (RegionFactoryInstaller.standsBack(environment)) {
            return ConditionOutcome.noMatch("Keyspace or Hibernate's cache is off, or another region factory is named");
        }
        return environment.getProperty("spring.cache.type", "").strip().equalsIgnoreCase("none")
                ? ConditionOutcome.noMatch("spring.cache.type is none")
                : ConditionOutcome.match("Hibernate has no other cache");
    }
}

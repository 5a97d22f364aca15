package dev.keyspace.spring.internal.wiring;

import dev.keyspace.spring.internal.config.KeyspaceProperties;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches unless Keyspace is disabled or {@code spring.cache.type} names something else. */
public final class OnKeyspaceChosen extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        if (!KeyspaceProperties.isEnabled((ConfigurableEnvironment) context.getEnvironment())) {
            return ConditionOutcome.noMatch("keyspace.enabled is false");
        }
        String type =
                context.getEnvironment().getProperty("spring.cache.type", "").strip();
        return type.isEmpty() || type.equalsIgnoreCase("keyspace")
                ? ConditionOutcome.match("no other cache provider is asked for")
                : ConditionOutcome.noMatch("spring.cache.type is " + type);
    }
}

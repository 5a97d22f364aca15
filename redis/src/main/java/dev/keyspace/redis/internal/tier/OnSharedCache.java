package dev.keyspace.redis.internal.tier;

import dev.keyspace.spring.internal.config.KeyspaceProperties;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches if the properties share any cache. */
public final class OnSharedCache extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        ConfigurableEnvironment environment = (ConfigurableEnvironment) context.getEnvironment();
        String setting = KeyspaceProperties.isEnabled(environment)
                ? new KeyspaceProperties(environment).settingThatShares()
                : null;
        return setting == null ? ConditionOutcome.noMatch("no cache is shared") : ConditionOutcome.match(setting);
    }
}

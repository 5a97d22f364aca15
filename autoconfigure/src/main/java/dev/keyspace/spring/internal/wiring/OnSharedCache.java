package dev.keyspace.spring.internal.wiring;

import dev.keyspace.spring.internal.config.KeyspaceProperties;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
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
        try {
            String setting = KeyspaceProperties.isEnabled(environment)
                    ? new KeyspaceProperties(environment).settingThatShares()
                    : null;
            return setting == null ? ConditionOutcome.noMatch("no cache is shared") : ConditionOutcome.match(setting);
        } catch (InvalidSettingException e) {
            // The properties' own bean reports it, with a clearer failure than a condition can.
            return ConditionOutcome.noMatch("a property is wrong");
        }
    }
}

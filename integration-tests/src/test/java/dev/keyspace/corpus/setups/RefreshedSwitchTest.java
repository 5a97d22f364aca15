package dev.keyspace.corpus.setups;

import static dev.keyspace.corpus.setups.Application.nativeCache;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.context.ConfigurableApplicationContext;

/** Spring Cloud's refresh switches caches on and off. */
@ExtendWith(OutputCaptureExtension.class)
class RefreshedSwitchTest {
    private static void refresh(ConfigurableApplicationContext context, String property) {
        TestPropertyValues.of(property).applyTo(context);
        context.publishEvent(new EnvironmentChangeEvent(Set.of()));
    }

    @Test
    void aPatternSwitchesPresentAndFutureCaches(CapturedOutput output) {
        new Application().with().run(context -> {
            nativeCache(context, "orders-eu").put(1, "one");
            nativeCache(context, "users").put(1, "one");
            refresh(context, "keyspace.caches[orders-*].enabled=false");
            assertThat(nativeCache(context, "orders-eu").get(1)).isNull();
            assertThat(nativeCache(context, "orders-us").put(1, "one")).isFalse();
            assertThat(nativeCache(context, "users").get(1)).isEqualTo("one");

            refresh(context, "keyspace.caches[orders-*].enabled=");
            assertThat(nativeCache(context, "orders-us").put(1, "one")).isTrue();
        });
        assertThat(output).contains("switched cache 'orders-eu' off").doesNotContain("after a restart");
    }

    @Test
    void anotherChangeLeavesASwitchByHandAlone() {
        new Application().with().run(context -> {
            nativeCache(context, "users").setEnabled(false);
            refresh(context, "keyspace.hz=20");
            assertThat(nativeCache(context, "users").settings().enabled()).isFalse();
        });
    }
}

package dev.keyspace.corpus.setups;

import static org.assertj.core.api.Assertions.assertThat;

import io.r2dbc.spi.ConnectionFactories;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;

/** {@code transaction-aware} does not cover reactive transactions, and start-up says so. */
class ReactiveTransactionWarningTest {
    private final ApplicationContextRunner runner = new Application().with();
    private final ApplicationContextRunner reactive = runner.withBean(
            R2dbcTransactionManager.class,
            () -> new R2dbcTransactionManager(ConnectionFactories.get("r2dbc:h2:mem:///warning")));

    @Test
    void transactionAwareWarnsOfAReactiveManager() {
        assertThat(warningsOf(reactive.withPropertyValues("keyspace.transaction-aware=true")))
                .singleElement()
                .asString()
                .contains("ReactiveTransactionManager");
    }

    @Test
    void aReactiveManagerAloneGetsNoWarning() {
        assertThat(warningsOf(reactive)).isEmpty();
    }

    @Test
    void aJdbcManagerGetsNoWarning() {
        assertThat(warningsOf(runner.withPropertyValues("keyspace.transaction-aware=true")
                        .withBean(
                                DataSourceTransactionManager.class,
                                () -> new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")))))
                .isEmpty();
    }

    private static List<String> warningsOf(ApplicationContextRunner application) {
        try (LogRecorder warnings = LogRecorder.ofKeyspaceWarnings()) {
            application.run(context -> assertThat(context).hasNotFailed());
            return warnings.messages();
        }
    }
}

package dev.keyspace.sample;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import javax.sql.DataSource;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.stereotype.Component;

/** The catalogue's database, with a switch that makes it refuse connections as in an outage. */
@Component
class Database {
    private final JdbcClient client;
    private volatile boolean down;

    Database(DataSource real) {
        this.client = JdbcClient.create(new DelegatingDataSource(real) {
            @Override
            public Connection getConnection() throws SQLException {
                if (down) {
                    throw new SQLTransientConnectionException("The demo has taken the database down");
                }
                return super.getConnection();
            }
        });
    }

    JdbcClient.StatementSpec sql(String statement) {
        return client.sql(statement);
    }

    boolean isDown() {
        return down;
    }

    void setDown(boolean refusing) {
        down = refusing;
    }
}

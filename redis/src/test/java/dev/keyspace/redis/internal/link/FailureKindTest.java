package dev.keyspace.redis.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.cluster.PartitionSelectorException;
import io.lettuce.core.cluster.models.partitions.Partitions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FailureKindTest {
    @ParameterizedTest
    @ValueSource(strings = {"OOM command not allowed when used memory > 'maxmemory'.", "ERR Out of memory"})
    void aFullServerInTheWordsOfRedisAndOfDragonfly(String reply) {
        assertThat(FailureKind.of(new RedisCommandExecutionException(reply))).isEqualTo(FailureKind.FULL);
    }

    @Test
    void aSlotWithoutAShardIsNoOutage() {
        assertThat(FailureKind.of(new PartitionSelectorException("No partition for slot 1", new Partitions())))
                .isEqualTo(FailureKind.LATER);
    }
}

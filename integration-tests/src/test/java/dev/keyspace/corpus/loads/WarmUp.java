package dev.keyspace.corpus.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ApplicationContext;

/** Calls every cached method once while the context starts. */
final class WarmUp implements SmartInitializingSingleton {
    private final Node node;
    private final OtherThreads otherThreads;

    WarmUp(ApplicationContext context, OtherThreads otherThreads) {
        this.node = new Node(context, false);
        this.otherThreads = otherThreads;
    }

    @Override
    public void afterSingletonsInstantiated() {
        for (Kind kind : Kind.values()) {
            if (kind.callsAMethod()) {
                call(kind, node, "warm-up." + kind);
            }
            if (kind.has(Trait.TAGS)) {
                call(kind, node.withTags(), "warm-up.tagged." + kind);
            }
        }
        assertThat(node.nativeCache().get("warm-up." + Kind.PLAIN))
                .as("the value cached by the warm-up, which must run after Spring's interceptor has started")
                .isEqualTo(Cell.OLD);
    }

    private void call(Kind kind, Node callee, String key) {
        node.source().answer(key, () -> Cell.OLD);
        try {
            CompletableFuture<?> pending = kind.call(callee, key);
            otherThreads.await("the warm-up call has ended", pending::isDone);
            otherThreads.awaitIdle();
            assertThat(pending.join()).as(key).isEqualTo(Cell.OLD);
        } catch (ExecutionException failure) {
            throw new AssertionError(key, failure);
        }
    }
}

package dev.keyspace.corpus.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.BiConsumer;
import org.springframework.cache.Cache;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** One cell of the table: a kind of call on one node, with a key of its own. Situations are written in these steps. */
final class Cell {
    static final String OLD = "old";
    static final String NEW = "new";

    private static final Duration MOMENT = Duration.ofSeconds(1);
    private static final Duration WRITE_DELAY = Duration.ofSeconds(5);

    private final Deployment deployment;
    private final OtherThreads otherThreads;
    private final Node node;
    private final Kind kind;
    private final Tier tier;
    private final String key;
    private final List<Thread> loads;
    private Object lastSeenInRedis;

    /** What one call gave, or the exception that it ended with, and how often the method ran for it. */
    private record Outcome(Object result, int loads) {}

    /** One of the {@code @CachePut} methods of {@link Writes}. */
    interface Put {
        String call(Writes writes, String key, String value);
    }

    Cell(Deployment deployment, Node node, Kind kind, Tier tier, String key) {
        this.deployment = deployment;
        this.otherThreads = deployment.otherThreads();
        this.node = node;
        this.kind = kind;
        this.tier = tier;
        this.key = key;
        this.loads = node.source().starts(key);
        sourceGives(NEW);
    }

    boolean has(Trait trait) {
        return kind.has(trait);
    }

    // What the source does. It gives NEW until it is told otherwise.

    void sourceGives(String value) {
        node.source().answer(key, () -> value);
    }

    void sourceGivesTtl(Duration ttl) {
        node.source().setTtl(key, ttl);
    }

    /** Another thread does something while the method runs. */
    void sourceGivesAfter(Runnable meanwhile, String value) {
        node.source().answer(key, () -> {
            otherThreads.run(meanwhile);
            return value;
        });
    }

    void sourceThrows(Throwable failure) {
        sourceThrowsAfter(() -> {}, failure);
    }

    void sourceThrowsAfter(Runnable meanwhile, Throwable failure) {
        node.source().answer(key, () -> {
            otherThreads.run(meanwhile);
            if (failure instanceof Error error) {
                throw error;
            }
            throw (RuntimeException) failure;
        });
    }

    // The state to start from.

    void givenCachedValue() {
        sourceGives(OLD);
        assertLoadsAndReturns(OLD);
        assertCached(OLD);
        sourceGives(NEW);
    }

    void givenDueValue() {
        givenCachedValue();
        pass(Settings.REFRESH_AFTER);
    }

    void givenExpiredValue() {
        givenCachedValue();
        passTtl();
    }

    void givenValueFromSecondNode() {
        Node second = new Node(deployment.secondNode().context(), node.tagged());
        new Cell(deployment, second, kind, tier, key).givenCachedValue();
    }

    /** Every method of the table gives strings. */
    void givenValueOfAnotherType() {
        node.nativeCache().put(key, 42L);
    }

    void givenInRedisOnly(Object value) {
        Node second = deployment.secondNode();
        // A fill, since a put's message could overtake the load that follows.
        otherThreads.run(() -> second.cache().get(key, () -> value));
    }

    // What happens.

    /** Moves the clock just past the given time from now. */
    void pass(Duration time) {
        deployment.advanceClock(time.plus(MOMENT));
    }

    void passAlmost(Duration time) {
        deployment.advanceClock(time.minus(MOMENT));
    }

    void passTtl() {
        pass(Settings.TTL);
        deployment.expireInRedis(key);
        lastSeenInRedis = null;
    }

    void evict() {
        node.cache().evict(key);
    }

    void evict(BiConsumer<Writes, String> method) {
        method.accept(node.writes(), key);
    }

    void put(Put method, String value) {
        method.call(node.writes(), key, value);
    }

    void put(String value) {
        node.cache().put(key, value);
    }

    void switchOff() {
        node.nativeCache().setEnabled(false);
    }

    /** The node serves other cells too, so its cache is on again afterwards, however the steps end. */
    void thenSwitchOn(Runnable steps) {
        try {
            steps.run();
        } finally {
            node.nativeCache().setEnabled(true);
        }
    }

    void whileOff(Runnable steps) {
        switchOff();
        thenSwitchOn(steps);
    }

    void evictTag() {
        node.manager().evictTags(key);
    }

    void evictAnotherTag() {
        node.manager().evictTags("another");
    }

    void commit(Runnable body) {
        node.transaction().executeWithoutResult(status -> body.run());
    }

    void commitInANewTransaction(Runnable body) {
        TransactionTemplate inner = node.transaction();
        inner.setPropagationBehavior(TransactionDefinition.PROPAGATION_REQUIRES_NEW);
        inner.executeWithoutResult(status -> body.run());
    }

    void onAnotherThread(Runnable steps) {
        otherThreads.run(steps);
    }

    void rollBack(Runnable body) {
        node.transaction().executeWithoutResult(status -> {
            body.run();
            status.setRollbackOnly();
        });
    }

    // Each of these makes one call, and waits for all that it has started.

    /** For where the cache is free either to have the value or to load it. */
    void assertReturns(String value) {
        assertThat(call().result()).isEqualTo(value);
    }

    void assertReturnsWithoutLoad(String value) {
        assertThat(call()).isEqualTo(new Outcome(value, 0));
    }

    void assertLoadsAndReturns(String value) {
        assertThat(call()).isEqualTo(new Outcome(value, 1));
    }

    void assertLoadsAndThrows(Throwable failure) {
        assertThat(call()).isEqualTo(new Outcome(failure, 1));
    }

    private Outcome call() {
        int before = loads.size();
        Object result;
        try {
            CompletableFuture<?> pending = kind.call(node, key);
            otherThreads.await("the call has ended", pending::isDone);
            result = pending.get();
        } catch (AssertionError tooLate) {
            throw tooLate;
        } catch (Exception | Error failure) {
            result = unwrap(failure);
        }
        otherThreads.awaitIdle();
        return new Outcome(result, loads.size() - before);
    }

    /** Takes off the one wrapper that a future, {@code Cache.get} or the native cache puts around a loader's failure. */
    private Throwable unwrap(Throwable failure) {
        boolean wrapped = failure instanceof ExecutionException
                || (kind == Kind.CACHE_GET && failure instanceof Cache.ValueRetrievalException);
        return wrapped ? failure.getCause() : failure;
    }

    // What can be seen afterwards, from outside any transaction.

    void assertLastLoadStartedOnThisThread() {
        assertThat(loads).as("the threads that loads started on").last().isSameAs(Thread.currentThread());
    }

    void assertLastLoadStartedOnAnotherThread() {
        assertThat(loads).as("the threads that loads started on").last().isNotSameAs(Thread.currentThread());
    }

    void assertStaleServed(long count, Runnable calls) {
        long before = node.nativeCache().stats().staleServed();
        calls.run();
        assertThat(node.nativeCache().stats().staleServed() - before)
                .as("expired values served")
                .isEqualTo(count);
    }

    void assertCached(String value) {
        assertCached(value, value);
    }

    /** Redis follows the real clock, so some of the time has passed there. */
    void assertTtl(Duration ttl) {
        assertThat(node.nativeCache().ttl(key)).contains(ttl);
        if (tier == Tier.SHARED) {
            assertThat(deployment.ttlInRedis(key)).isBetween(ttl.minusMinutes(1), ttl);
        }
    }

    void assertNotCached() {
        assertCached(null, null);
    }

    /** Null stands for no value. Redis is checked if the cache is shared; nothing that a native call loads may reach it. */
    void assertCached(String here, String inRedis) {
        if (tier == Tier.SHARED) {
            assertInRedis(has(Trait.NATIVE) ? null : inRedis);
        }
        assertThat(single(node.nativeCache().get(key))).as("the node's value").isEqualTo(here);
    }

    /** A caller that must not block does not wait for its write to Redis, so the value may still be on its way. */
    private void assertInRedis(String expected) {
        if (Objects.equals(expected, lastSeenInRedis)) {
            // A poll for no change would end at once, so a wrong write must first have had its chance.
            deployment.awaitRedis(node);
        }
        otherThreads.poll(WRITE_DELAY, () -> {
            lastSeenInRedis = valueInRedis();
            return Objects.equals(expected, lastSeenInRedis);
        });
        assertThat(lastSeenInRedis).as("the value in Redis").isEqualTo(expected);
    }

    private Object valueInRedis() {
        Node second = deployment.secondNode();
        second.nativeCache().remove(key);
        return otherThreads.call(() -> single(second.cache().get(key, Object.class)));
    }

    /** A {@code Flux} is cached as the list of its elements. */
    private static Object single(Object cached) {
        return cached instanceof List<?> elements && elements.size() == 1 ? elements.get(0) : cached;
    }
}

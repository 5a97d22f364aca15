package dev.keyspace.corpus.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever one thread could write, a thread with a small stack can read. */
class DeepValueTest {
    private static final int SMALL_STACK = 512 << 10;
    private static final int LARGE_STACK = 32 << 20;

    static final class Node {
        private final Object next;

        Node(Object next) {
            this.next = next;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Node that && Objects.equals(next, that.next);
        }

        @Override
        public int hashCode() {
            return Objects.hash(next);
        }
    }

    static final class SerialNode implements Serializable {
        private static final long serialVersionUID = 1;
        private final Object next;

        SerialNode(Object next) {
            this.next = next;
        }

        private void readObject(ObjectInputStream in) throws IOException {
            try {
                in.defaultReadObject();
            } catch (ClassNotFoundException | RuntimeException e) {
                throw new IOException("no next node", e);
            }
        }
    }

    record Wrapped(Object next) {}

    private static <T> T onStack(int bytes, Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, run -> new Thread(null, run, "test", bytes).start())
                .join();
    }

    private static Object chain(int links, UnaryOperator<Object> link) {
        return Stream.iterate("end", link).skip(links).findFirst().orElseThrow();
    }

    private static Arguments shape(String name, int links, UnaryOperator<Object> link) {
        return Arguments.of(name, links, link);
    }

    static Stream<Arguments> shapes() {
        return Stream.of(
                shape("objects", 1_999, Node::new),
                shape("lists", 1_999, next -> new ArrayList<>(List.of(next))),
                shape("maps", 1_999, next -> new HashMap<>(Map.of("next", next))),
                shape("sets", 999, next -> new HashSet<>(List.of(new Node(next)))),
                shape("records", 199, next -> new Wrapped(chainOf(next))),
                shape("arrays", 199, next -> new Object[] {chainOf(next)}),
                shape("readObject", 1_999, SerialNode::new),
                shape("readObject, on the caller's thread", 99, SerialNode::new),
                shape("a JDK class in Java serialization", 1_999, AtomicReference::new));
    }

    private static Object chainOf(Object end) {
        return Stream.iterate(end, Node::new).skip(9).findFirst().orElseThrow();
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("shapes")
    void isReadOnASmallStack(String name, int links, UnaryOperator<Object> link) {
        byte[] bytes = onStack(LARGE_STACK, () -> Copies.CODEC.encode(chain(links, link)));
        Object copy = onStack(SMALL_STACK, () -> Copies.CODEC.decode(bytes));
        assertThat(onStack(LARGE_STACK, () -> Copies.CODEC.encode(copy))).isEqualTo(bytes);
    }

    /** Each node is written before the one that refers to it, so only hashing the last one goes deep. */
    @Test
    void aFlatValueWithADeepHashCodeIsReadOnASmallStack() {
        List<Object> nodes = new ArrayList<>(
                Stream.<Object>iterate("end", Node::new).limit(20_000).toList());
        byte[] bytes = onStack(LARGE_STACK, () -> {
            nodes.add(new HashSet<>(List.of(nodes.get(nodes.size() - 1))));
            return Copies.CODEC.encode(nodes);
        });
        assertThat(((List<?>) onStack(SMALL_STACK, () -> Copies.CODEC.decode(bytes))).size())
                .isEqualTo(20_001);
    }

    @Test
    void oneLevelMoreIsRefused() {
        assertThatThrownBy(() -> onStack(LARGE_STACK, () -> Copies.CODEC.encode(chain(2_000, Node::new))))
                .hasMessageContaining("longer than 2000 objects");
    }

    @Test
    void damageDeepInsideFailsTheCaller() {
        byte[] bytes = Copies.CODEC.encode(chain(150, Node::new));
        assertThatThrownBy(() -> Copies.CODEC.decode(Arrays.copyOf(bytes, bytes.length + 1)))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("bytes are left over");
    }

    @Test
    void anInterruptedCallerReadsAndStaysInterrupted() {
        Object chain = chain(150, Node::new);
        byte[] bytes = Copies.CODEC.encode(chain);
        Thread.currentThread().interrupt();
        Object copy = Copies.CODEC.decode(bytes);
        assertThat(Thread.interrupted()).isTrue();
        assertThat(copy).isEqualTo(chain);
    }
}

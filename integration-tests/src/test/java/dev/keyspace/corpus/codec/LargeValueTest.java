package dev.keyspace.corpus.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import dev.keyspace.Codec;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectOutput;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Refusing a value costs memory in proportion to the limit, and not to the value. */
class LargeValueTest {
    private static final int MB = 1 << 20;

    private final Codec codec = Copies.allowing("it.unimi.dsi.fastutil");

    /** Writes 256 MB, and goes on after a failure. */
    public static final class Heedless implements Externalizable {
        private static final long serialVersionUID = 1;

        @Override
        public void writeExternal(ObjectOutput out) {
            byte[] block = new byte[MB];
            for (int i = 0; i < 256; i++) {
                try {
                    out.write(block);
                } catch (IOException | RuntimeException ignored) {
                    // The value must be refused all the same.
                }
            }
        }

        @Override
        public void readExternal(ObjectInput in) {}
    }

    private static Named<Supplier<Object>> value(String name, Supplier<Object> make) {
        return Named.of(name, make);
    }

    static Stream<Named<Supplier<Object>>> values() {
        return Stream.of(
                value("LongArrayList", () -> LongArrayList.wrap(new long[6 * MB])),
                value("Externalizable", Heedless::new),
                value("nCopies", () -> Collections.nCopies(1_000 * MB, "a")),
                value("a view", () -> Collections.unmodifiableList(Collections.nCopies(1_000 * MB, "a"))),
                value("ArrayList", () -> new ArrayList<>(Collections.nCopies(17 * MB, "a"))),
                value("StringBuilder", () -> new StringBuilder("a".repeat(48 * MB))),
                value("StringBuffer", () -> new StringBuffer("a".repeat(24 * MB))),
                value("BitSet", () -> {
                    BitSet bits = new BitSet();
                    bits.set(48 * MB * Byte.SIZE);
                    return bits;
                }));
    }

    @ParameterizedTest
    @MethodSource("values")
    void isRefusedAtTheLimit(Supplier<Object> make) {
        Object value = make.get();
        ThreadMXBean memory = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = memory.getCurrentThreadAllocatedBytes();
        assertThatThrownBy(() -> codec.encode(value)).hasMessageContaining("more than 16 MB");
        // A buffer that doubles up to 16 MB allocates 32 MB in all.
        assertThat(memory.getCurrentThreadAllocatedBytes() - before).isLessThan(44L * MB);
    }

    @Test
    void justUnderTheLimitComesBack() {
        LongArrayList list = LongArrayList.wrap(new long[15 * MB / Long.BYTES]);
        assertThat(list.equals(codec.decode(codec.encode(list)))).isTrue();
    }
}

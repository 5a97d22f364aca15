package dev.keyspace.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.Codec;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import dev.keyspace.spring.internal.codec.KryoCodec;
import java.io.Externalizable;
import java.io.File;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.io.ClassPathResource;

/** The codec honours what a class says about its own serial form. */
class SerialFormTest {
    private final Codec codec = new KryoCodec(
            new AllowedClasses(List.of("dev.keyspace.spring"), getClass().getClassLoader()));

    static final class Singleton implements Serializable {
        private static final long serialVersionUID = 1;
        private static final Map<String, Singleton> BY_NAME = Map.of("only", new Singleton());

        private Object readResolve() {
            return BY_NAME.get("only");
        }
    }

    /** As Kotlin compiles an object. */
    static final class Idle {
        static final Idle INSTANCE = new Idle();
    }

    public static final class Packed implements Externalizable {
        private static final long serialVersionUID = 1;
        private transient String text;

        @Override
        public void writeExternal(ObjectOutput out) throws IOException {
            out.writeUTF(text);
        }

        @Override
        public void readExternal(ObjectInput in) throws IOException {
            text = in.readUTF();
        }
    }

    static final class Indexed implements Serializable {
        private static final long serialVersionUID = 1;
        private final String text = "a b";
        private transient List<String> words;

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            words = List.of(text.split(" "));
        }
    }

    static final class Forgetful {
        private final transient String id;

        Forgetful(String id) {
            this.id = id;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Forgetful that && Objects.equals(id, that.id);
        }

        @Override
        public int hashCode() {
            return Objects.hashCode(id);
        }
    }

    static final class Friend {
        private Set<Friend> friends;
        private final List<String> name;

        Friend(String name) {
            this.name = List.of(name);
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Friend that && Objects.equals(name, that.name);
        }

        @Override
        public int hashCode() {
            return Objects.hashCode(name);
        }
    }

    @SuppressWarnings("unchecked")
    private <T> T copy(T value) {
        return (T) codec.decode(codec.encode(value));
    }

    private static List<Object> version2Values() {
        return List.of(
                Singleton.BY_NAME.get("only"),
                Idle.INSTANCE,
                new File("a"),
                StandardCharsets.UTF_8,
                Path.of("b"),
                String.class,
                Collections.unmodifiableSortedSet(new TreeSet<>(Set.of(1, 2))));
    }

    @Test
    void singletonsStaySingle() {
        assertThat(copy(Singleton.BY_NAME.get("only"))).isSameAs(Singleton.BY_NAME.get("only"));
        assertThat(copy(List.of(Idle.INSTANCE)).get(0)).isSameAs(Idle.INSTANCE);
    }

    @Test
    void stateThatAClassRebuildsIsThere() {
        Packed packed = new Packed();
        packed.text = "packed";
        assertThat(copy(packed).text).isEqualTo("packed");
        assertThat(copy(new Indexed()).words).containsExactly("a", "b");
    }

    @Test
    void whatWouldComeBackDifferentIsRefusedAtTheWrite() {
        assertThatThrownBy(() -> codec.encode(new Forgetful("a"))).hasMessageContaining("reads a transient field");
        List<Friend> all =
                IntStream.range(0, 20).mapToObj(i -> new Friend("friend " + i)).toList();
        all.forEach(friend -> friend.friends = Set.copyOf(all));
        assertThatThrownBy(() -> codec.encode(all.get(0))).hasMessageContaining("Use a HashSet");
        all.forEach(friend -> friend.friends = new HashSet<>(all));
        assertThat(copy(all.get(0)).friends).allMatch(friend -> friend.friends.containsAll(all));
    }

    /** Every later release must read these bytes. Never regenerate them. */
    @Test
    void theVersion2FixtureOpens() throws IOException {
        byte[] bytes = new ClassPathResource("version-2.value").getContentAsByteArray();
        assertThat(bytes[0]).isEqualTo((byte) 2);
        assertThat(codec.decode(bytes)).isEqualTo(version2Values());
    }

    @Test
    void aValueThatNoSnapshotCanHoldIsReportedAtItsWriteWithAdviceThatWorks(@TempDir Path folder) {
        ApplicationContextRunner runner =
                Contexts.runner().withPropertyValues("keyspace.snapshot.file=" + folder.resolve("file"));
        String advice = "keyspace.serialization.allowed-packages: com.example, dev.keyspace.spring";
        runner.withPropertyValues("keyspace.serialization.allowed-packages=com.example")
                .run(context -> {
                    java.util.logging.Logger logger = java.util.logging.Logger.getLogger("dev.keyspace");
                    List<String> lines = new ArrayList<>();
                    logger.setFilter(line -> lines.add(line.getMessage()));
                    try {
                        Contexts.manager(context).getCache("c").put(1, Idle.INSTANCE);
                    } finally {
                        logger.setFilter(null);
                    }
                    assertThat(lines)
                            .singleElement()
                            .asString()
                            .contains("The snapshot will leave out entries of cache", advice);
                });
        runner.withPropertyValues(advice)
                .run(context -> Contexts.manager(context).getCache("c").put(1, Idle.INSTANCE));
        runner.withPropertyValues(advice)
                .run(context -> assertThat(
                                Contexts.manager(context).getCache("c").get(1, Idle.class))
                        .isSameAs(Idle.INSTANCE));
    }

    static final class Table implements Serializable {
        private static final long serialVersionUID = 1;
        private final String cell = "cell";

        private Object writeReplace() {
            return new ArrayList<>(List.of(cell));
        }
    }

    static final class Document {
        static final Object NOTHING = new Nothing();
        private final Table table = new Table();

        private static final class Nothing {}
    }

    record Leaf(int hash, Object key) {}

    @Test
    void aReplacementThatDoesNotFitAndAHiddenConstantComeBack() {
        assertThat(copy(new Document()).table.cell).isEqualTo("cell");
        assertThat(copy(Document.NOTHING)).isSameAs(Document.NOTHING);
        assertThat(copy(new java.sql.SQLIntegrityConstraintViolationException("deep"))
                        .getMessage())
                .isEqualTo("deep");
        assertThatThrownBy(() -> codec.encode(new Leaf(DayOfWeek.MONDAY.hashCode(), DayOfWeek.MONDAY)))
                .hasMessageContaining("differs in every JVM");
    }
}

package dev.keyspace.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.redis.internal.format.Generation;
import dev.keyspace.redis.internal.format.KeyFormat;
import dev.keyspace.redis.internal.format.Message;
import dev.keyspace.redis.internal.format.RedisValue;
import dev.keyspace.spring.internal.codec.AllowedClasses;
import java.nio.charset.StandardCharsets;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.interceptor.SimpleKey;

/** The texts here are the stored format: a change to any of them needs a new version. */
class FormatTest {
    private final KeyFormat format =
            new KeyFormat(new AllowedClasses(List.of("dev.keyspace"), getClass().getClassLoader()));

    record Id(String tenant, long number) {}

    static final class Pair {
        String left = "a";
        long right = 1;

        @Override
        public boolean equals(Object other) {
            return other instanceof Pair that && Objects.deepEquals(parts(), that.parts());
        }

        @Override
        public int hashCode() {
            return 0;
        }

        private Object[] parts() {
            return new Object[] {left, right};
        }
    }

    static Stream<Arguments> keys() {
        return Stream.of(
                Arguments.of(1, "i=1"),
                Arguments.of(-1L, "l=-1"),
                Arguments.of("", "s="),
                Arguments.of("a,b (*)é€", "s=a%2Cb%20%28%2A%29%E9%u20AC"),
                Arguments.of(0.5, "double=0x1.0p-1"),
                Arguments.of(new UUID(1, 2), "uuid=00000000-0000-0001-0000-000000000002"),
                Arguments.of(LocalDate.of(2026, 12, 20), "date=2026-12-20"),
                Arguments.of(SimpleKey.EMPTY, "args()"),
                Arguments.of(
                        new SimpleKey("a", null, new int[] {1}, new String[] {"b"}),
                        "args(s=a,null,array=int(i=1),array(s=b))"),
                Arguments.of(
                        List.of(Set.of(2, 1), Map.of("b", true, "a", false), Optional.empty()),
                        "list(set(i=1,i=2),map(s=a,bool=false,s=b,bool=true),optional())"),
                Arguments.of(new Pair(), "object=dev.keyspace.redis.FormatTest%24Pair(s=a,l=1)"),
                Arguments.of(DayOfWeek.MONDAY, "enum=java.time.DayOfWeek(s=MONDAY)"),
                Arguments.of(new Id("t", 7), "object=dev.keyspace.redis.FormatTest%24Id(s=t,l=7)"));
    }

    @ParameterizedTest
    @MethodSource("keys")
    void aKeyHasOneTextAndComesBackEqual(Object key, String text) {
        assertThat(format.encode(key)).isEqualTo(new KeyFormat.Name(text, true));
        assertThat(format.decode(text)).isEqualTo(key);
    }

    @Test
    void anyStringComesBackAndHasNoPatternCharacter() {
        Random random = new Random(9);
        for (int round = 0; round < 2_000; round++) {
            StringBuilder key = new StringBuilder();
            random.ints(random.nextInt(8), 0, random.nextBoolean() ? 128 : 1 << 16)
                    .forEach(c -> key.append((char) c));
            String text = format.encode(key.toString()).text();
            assertThat(text).matches("s=[\\w.%-]*");
            assertThat(format.decode(text)).isEqualTo(key.toString());
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "null",
                "x=1",
                "i=a",
                "list(i=1",
                "i=1)",
                "object=java.io.File(s=a)",
                "enum=java.lang.String(s=a)"
            })
    void whatIsNoKeyIsRefused(String text) {
        assertThatThrownBy(() -> format.decode(text)).isInstanceOf(RuntimeException.class);
    }

    @Test
    void messagesAndValuesHaveVersion1() {
        Message message = new Message("n", 7, Message.Kind.DROP, "my cache", List.of("i=1", "s="));
        assertThat(message.encode()).asString().isEqualTo("1 n 7 DROP my%20cache i=1 s=");
        assertThat(Message.decode(message.encode())).isEqualTo(message);
        assertThat(RedisValue.encoded("V1--------bytes".getBytes(StandardCharsets.US_ASCII)))
                .asString()
                .isEqualTo("bytes");
        assertThat(RedisValue.value(new byte[3])).hasSize(13).startsWith('V', '1');
    }

    @Test
    void taggedValuesAndTheirMessagesAreVersionTwo() {
        byte[] stored = "V2\u00C5\u00E1abcxyz\0\0\0\u000Ba%20b=0%3A1value".getBytes(StandardCharsets.ISO_8859_1);
        assertThat(RedisValue.tags(stored)).isEqualTo(Map.of("a b", "0:1"));
        assertThat(RedisValue.encoded(stored)).asString().isEqualTo("value");
        assertThat(RedisValue.tagged(
                        "V1\u00C5\u00E1abcxyzvalue".getBytes(StandardCharsets.ISO_8859_1), Map.of("a b", "0:1")))
                .isEqualTo(stored);
        assertThat(Generation.decode("616263-ff".getBytes(StandardCharsets.US_ASCII))
                        .admits(stored))
                .isTrue();
        assertThat(Message.decode("2 2-a 7 TAGS id a%20b".getBytes(StandardCharsets.US_ASCII)))
                .isEqualTo(new Message("2-a", 7, Message.Kind.TAGS, "id", List.of("a%20b")));
    }
}

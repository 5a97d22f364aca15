package dev.keyspace.benchmarks.replay;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.keyspace.EvictionPolicy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class TableLogTest {
    @TempDir
    Path folder;

    private final List<String> notes = new ArrayList<>();

    private Trace read(String content, String... options) throws IOException {
        Path file = Files.writeString(folder.resolve("log.csv"), content);
        return TraceFiles.read(file, CommandLine.populateCommand(new LogOptions(), options), notes);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "time,key\n1,7\n2,8\n3,7",
                "KEY,Time\n7,1\n8,2\n7,3",
                "key\n\"SimpleKey [1, 2]\"\n\"SimpleKey [1, 3]\"\nSimpleKey [1, 2]",
                "\"SimpleKey [1, 2]\"\n\"SimpleKey [1, 3]\"\n\"SimpleKey [1, 2]\"",
                "Cache Key\n7\n8\n7",
                "Timestamp,Cache Key\n2026-03-01 00:00:05,\"a,\n\"\"b\"\"\"\n,b\n3/1/2026 1:00 PM,\"a,\n\"\"b\"\"\"",
                "2026-03-01 00:00:05,a\n2026-03-01 00:00:06,b\n2026-03-01 00:00:07,a",
                "2026-03-01 00:00:05,123 a\n2026-03-01 00:00:06,123 b\n2026-03-01 00:00:07,123 a",
                "\uFEFFsep=;\r\ntime;key\r\n1;a,b\r\n;\r\n2;a,c\r\n3;a,b\r\n",
                "Cache key report,,\n\nid,url,note\n1,/a,\n2,/b\n3,/a,x",
                "time\tnote\tkey\n1\t\ta\n\t\tb\n3\tx\ta",
                "time|sku\n1|7\n2|8\n3|7",
                "time,key\n1,7\n\uFEFFtime,key\n2,8\n3,7"
            })
    void findsTheKeys(String log) throws IOException {
        Trace trace = read(log);
        assertThat(trace.requests()).containsExactly(0, 1, 0);
        assertThat(trace.sizes()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Latency (s),Bytes,ID\n0.00025,10,a\n1.5,\"2,000\",b",
                "key;size;costs\na;10;0,25\nb;2.000;1.500",
                "key\tduration_ns\tsize\na\t250000\t10.0\nb\t1.5e9\t2000.0",
                "7;10;0,25 ms\n3;2000;1,5s",
                "2026-03-01 00:00:05,a,10,0.25\n2026-03-01 00:00:06,b,2000,1500",
                "at,sku,n,cost\n1,a,10,0.25\n2,b,2000,1500",
                "a,10 250us\nb;2000\t1.5s",
                "key\t\tsize\tcost\na\t\t10\t0.25\nlong\t2000\t1500",
                "a,10,250\u00b5s,\n  # it is 5\", or so\nb,2000,1.5s,"
            })
    void findsSizesWithCosts(String log) throws IOException {
        Trace trace = read(log);
        assertThat(trace.sizes()).containsExactly(10, 2_000);
        assertThat(trace.costs()).containsExactly(250, 1_500_000);
    }

    @Test
    void numericKeysThatRecurAreNoTimes() throws IOException {
        assertThat(read("1 10\n2 20\n3 30\n1 10").sizes()).containsExactly(10, 20, 30);
    }

    @Test
    void fillsBlankCellsFromTheSameKeyOrTheMedian() throws IOException {
        Trace trace = read("key,size,cost\na,,\nb,30,\na,10,\nc,n/a,-\n,5,\nd,40,\na,,");
        assertThat(trace.requests()).containsExactly(0, 1, 0, 2, 3, 0);
        assertThat(trace.sizes()).containsExactly(10, 30, 30, 40);
        assertThat(trace.costs()).isEmpty();
        assertThat(notes)
                .contains("Rows left out for a blank key: 1")
                .anyMatch(note -> note.startsWith("Blank sizes: 3"));
    }

    @Test
    void keepsAnyNumberOfCachesApart() throws IOException {
        String rows =
                IntStream.range(0, 40).mapToObj(cache -> "c" + cache + ",1\n").collect(joining());
        Replay replay = new Replay(read("cache,key\n" + rows + rows), 100);
        assertThat(replay.keyspace(EvictionPolicy.ALLKEYS_LRU, 1, true)).isEqualTo(50);
    }

    @Test
    void saysHowItUnderstoodTheFile() throws IOException {
        read("Time;Key;User\n5;7;ann\n#8;8;bob\n6;1,23E+15;cy");
        assertThat(notes)
                .containsExactly(
                        "Separator: semicolon; header on line 1",
                        "Columns: time,key,skip, for 'Time | Key | User'",
                        "Times are not used: the rows are replayed from top to bottom",
                        "First request, on line 2: time '5', key '7'",
                        "Lines left out as comments, since they start with #: 1",
                        "Keys like 1.23E+15, which a spreadsheet may have rounded to one value: 1",
                        "2 requests for 2 keys");
    }

    static Stream<Arguments> ambiguous() {
        return Stream.of(
                arguments("1,7\n2,8\n3,7", "--columns time,key"),
                arguments("1772323205,7\n1772323204,8\n1772323209,7", "--columns time,key"),
                arguments("2026-03-01 00:00:05,7\n2026-03-01 00:00:06,8\n2026-03-01 00:00:07,7", "--columns time,key"),
                arguments("url,path\na,x\nb,x\na,y", "--columns key,skip"),
                arguments("time,sku,shop\n1,a,x\n2,b,x\n3,a,x", "--columns time,key,skip"),
                arguments("key;cost\na;1,250\nb;2\na;3", "--decimal comma"),
                arguments("key;size\na;1.000\nb;2\na;1.000", "--decimal comma"));
    }

    @ParameterizedTest
    @MethodSource("ambiguous")
    void namesTheOptionThatSettlesAnAmbiguity(String log, String option) throws IOException {
        assertThatThrownBy(() -> read(log)).hasMessageContaining(option);
        assertThat(read(log, option.split(" ")).requests()).containsExactly(0, 1, 0);
    }

    @Test
    void refusesRowNumbersAsKeys() {
        String rows = IntStream.range(0, 100).mapToObj(row -> row + ",a\n").collect(joining());
        assertThatThrownBy(() -> read("id,product\n" + rows)).hasMessageContainingAll("'id'", "--columns");
    }

    @Test
    void optionsOverrideWhatWouldBeGuessed() throws IOException {
        assertThat(read("user 1\nuser 2\nuser 1", "--columns", "key").sizes()).isEmpty();
        assertThat(read("a;b,10", "--separator", "comma").sizes()).containsExactly(10);
        assertThat(read("Größe,Artikel\n10,a", "--columns", "size,key").sizes()).containsExactly(10);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "time,key\n1,a\n\n2,SimpleKey [1, 2]\n3,a",
                "sep=,\r\nkey,size\r\na,1\r\nb,big",
                "key,size\n\"a\nb\",1\nc,-1\n",
                "key,size\n# note\na,1\nb",
                "key;cost\na;1,5\nb;2\nc;1.5",
                "key,time\n\"a b\",1\nb,2\n\"c,3\nd,4",
                "1 a 1\n2 b 1\n\nc d 1"
            })
    void namesTheLineThatIsBad(String log) {
        assertThatThrownBy(() -> read(log)).hasMessageContaining("log.csv: line 4");
    }
}

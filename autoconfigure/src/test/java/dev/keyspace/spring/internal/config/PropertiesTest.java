package dev.keyspace.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.KeyspaceSettings;
import dev.keyspace.spring.internal.spi.InvalidSettingException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

class PropertiesTest {
    private final StandardEnvironment environment = new StandardEnvironment();

    private PropertiesTest yaml(String text) throws IOException {
        new YamlPropertySourceLoader()
                .load(
                        "yaml" + text.hashCode(),
                        new ByteArrayResource(text.getBytes(StandardCharsets.UTF_8), "application.yml"))
                .forEach(environment.getPropertySources()::addLast);
        return this;
    }

    private PropertiesTest file(String text, Charset charset) throws IOException {
        ByteArrayResource resource = new ByteArrayResource(text.getBytes(charset), "application.properties") {
            @Override
            public String getFilename() {
                return "application.properties";
            }
        };
        new PropertiesPropertySourceLoader().load("file", resource).forEach(environment.getPropertySources()::addLast);
        return this;
    }

    private PropertiesTest file(String text) throws IOException {
        return file(text, StandardCharsets.UTF_8);
    }

    private PropertiesTest variables(Map<String, Object> variables) {
        environment.getPropertySources().addFirst(new SystemEnvironmentPropertySource("variables", variables));
        return this;
    }

    private KeyspaceProperties read() {
        return new KeyspaceProperties(environment);
    }

    @ParameterizedTest
    @CsvSource({
        "1000,1000",
        "512b,512",
        "1k,1000",
        "1kb,1024",
        "2M,2000000",
        "2MB,2097152",
        "0.1g,100000000",
        "1.5 Mb,1572864",
        "1KiB,1024",
        "3Mi,3145728",
        "0.125GiB,134217728",
        "0.0001tb,109951162",
        "0,0",
        "'64\u00a0mb ',67108864"
    })
    void readsSizes(String typed, long bytes) throws IOException {
        assertThat(yaml("keyspace.maxmemory: " + typed).read().settings().maxmemory())
                .isEqualTo(bytes);
    }

    @Test
    void aPercentageIsOfTheMaximumHeap() throws IOException {
        long heap = Runtime.getRuntime().maxMemory();
        assertThat(read().settings().maxmemory()).isEqualTo(heap / 10);
        assertThat(yaml("keyspace.maxmemory: 25%").read().settings().maxmemory())
                .isEqualTo(heap / 4);
    }

    @ParameterizedTest
    @CsvSource({
        "500ms,PT0.5S",
        "30S,PT30S",
        "10 m,PT10M",
        "1.5h,PT90M",
        "1h30m,PT90M",
        "2d,PT48H",
        "PT5M,PT5M",
        "0,PT0S",
        "none,PT0S"
    })
    void readsDurations(String typed, Duration duration) throws IOException {
        assertThat(file("keyspace.defaults.ttl=" + typed)
                        .read()
                        .cacheSettings("any")
                        .ttl())
                .isEqualTo(duration);
    }

    @Test
    void readsEverySettingFromYaml() throws IOException {
        KeyspaceProperties read = yaml("""
                keyspace:
                  maxmemory: ${BUDGET:8mb}
                  maxmemory-policy: VOLATILE_LFU
                  maxmemorySamples: 9
                  lfu-log-factor: 3
                  lfu_decay_time: 2
                  hz: 50
                  active-expire-effort: 4
                  on-full: THROW
                  heap-limit: 80%
                  transaction-aware: yes
                  defaults: {ttl: 1m, ttl-jitter: 10%}
                  caches:
                    declared:
                    users: {max-idle: 5s, null-ttl: 1s, cache-null-values: false, maxmemory: 1mb, max-entries: 1_000, refresh-after: 3s}
                spring.cache.cache-names: [listed]
                """).read();
        assertThat(read.settings())
                .hasToString(
                        "maxmemory=8388608, policy=volatile-lfu, samples=9, lfu-log-factor=3, lfu-decay-time=PT2M, hz=50, active-expire-effort=4");
        assertThat(SettingsDisplay.of(read.startup()))
                .containsAllEntriesOf(Map.of("on-full", "throw", "heap-limit", "80%", "transaction-aware", true));
        assertThat(read.cacheSettings("users").toString())
                .startsWith(
                        "ttl=PT1M, max-idle=PT5S, null-ttl=PT1S, ttl-jitter=0.1, cache-null-values=false, maxmemory=1048576, max-entries=1000, refresh-after=PT3S");
        assertThat(read.cacheNames()).containsExactly("listed", "declared", "users");
    }

    @Test
    void variablesOverrideFilesInBothOfTheirSpellings() throws IOException {
        KeyspaceProperties read = yaml("keyspace: {hz: 20, caches: {productDetails: {ttl: 1s, max-idle: 9s}}}")
                .variables(Map.of(
                        "KEYSPACE_HZ", "30",
                        "KEYSPACE_LFU_DECAY_TIME", "30s",
                        "KEYSPACE_ACTIVEEXPIREEFFORT", "2",
                        "KEYSPACE_MAXMEMORY_POLICY", "allkeys_lfu",
                        "KEYSPACE_DEFAULTS_TTL_JITTER", "5%",
                        "KEYSPACE_CACHES_PRODUCTDETAILS_TTL", "2s",
                        "KEYSPACE_CACHES_MY_USERS_NULL_TTL", "3s",
                        "KEYSPACE_SERVICE_HOST", "set by Kubernetes",
                        "KEYSPACE", "not ours"))
                .read();
        assertThat(read.settings().toString()).contains("hz=30", "PT30S", "effort=2", "allkeys-lfu");
        assertThat(read.cacheSettings("productDetails").toString())
                .contains("ttl=PT2S", "max-idle=PT9S", "jitter=0.05");
        assertThat(read.cacheSettings("my_users").nullTtl()).hasSeconds(3);
        assertThat(read.cacheNames()).containsExactly("productDetails");
    }

    @Test
    void unusualCacheNamesGetTheirSettings() throws IOException {
        KeyspaceProperties read =
                yaml("keyspace.caches: {\"[a.b]\": {ttl: 1s}, \"x:y\": {ttl: 2s}, Big: {ttl: 3s}, 商品: {ttl: 4s}}")
                        .file("\uFEFFkeyspace.caches[Книги].ttl=5s\r\nkeyspace.caches.[p\\:q].ttl = 6s \r\n")
                        .read();
        assertThat(Stream.of("a.b", "x:y", "Big", "商品", "Книги", "p:q", "big")
                        .map(name -> read.cacheSettings(name).ttl().toSeconds()))
                .containsExactly(1L, 2L, 3L, 4L, 5L, 6L, 0L);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            keyspace.max-memroy=1mb                | nearest valid name is keyspace.maxmemory.
            keyspace.ttl=1m                        | nearest valid name is keyspace.defaults.ttl.
            keyspace.cache.users.ttl=1m            | nearest valid name is keyspace.caches.users.ttl.
            keyspace.caches.users.tll=1m           | nearest valid name is keyspace.caches[users].ttl.
            keyspace.caches.users.max.idel=1m      | nearest valid name is keyspace.caches[users].max-idle.
            keyspace.caches.users.policy=lru       | nearest valid name is keyspace.policy.
            keyspace.caches.users=10m              | no such setting
            keyspace.caches.a.b.ttl=1m             | keyspace.caches[a.b].ttl
            keyspace.caches[a:b].ttl=1m            | backslash
            keyspace.defaults.ttl=60               | write 60s or 60ms
            keyspace.defaults.ttl=-5s              | not a duration
            keyspace.defaults.ttl=PT-5S            | 0 or more
            keyspace.caches.users.ttl=5 parsecs    | not a unit of time
            keyspace.defaults.ttl-jitter=0.1       | followed by %
            keyspace.defaults.ttl-jitter=101%      | 0% to 100%
            keyspace.policy=allkeys-lur            | nearest is allkeys-lru
            keyspace.maxmemory=1,5gb               | not a size
            keyspace.snapshot.file=${DATA}/c.snap  | placeholder has no value
            keyspace.snapshot.file=$HOME/c.snap    | write it as ${NAME}
            keyspace.snapshot.file=true            | not the path of a file
            keyspace.snapshots.file=c.snap         | nearest valid name is keyspace.snapshot.file.
            keyspace.redis.prefx=shop              | nearest valid name is keyspace.redis.prefix.
            keyspace.maxmemory=0.2                 | less than one byte
            keyspace.maxmemory=9000tb              | maximum heap of
            keyspace.maxmemory=101%                | maximum heap of
            keyspace.samples=65                    | from 1 to 64
            keyspace.hz=99999999999                | out of range
            keyspace.heap-limit=0%                 | above 0%
            keyspace.enabled=flase                 | true or false
            """)
    void explainsWhatIsWrongAndWhere(String line, String explanation) throws IOException {
        file(line);
        assertThatThrownBy(this::read)
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContainingAll(line.split("[=:]")[0], "application.properties", explanation);
    }

    @Test
    void twoSpellingsInOneSourceMustAgreeAndOtherwiseTheFirstSourceWins() throws IOException {
        yaml("keyspace: {policy: allkeys-lfu, maxmemory-policy: ALLKEYS_LFU, samples: 5}");
        assertThat(variables(Map.of("KEYSPACE_MAXMEMORY_SAMPLES", "6"))
                        .read()
                        .settings()
                        .samples())
                .isEqualTo(6);
        variables(Map.of("KEYSPACE_MAXMEMORY_SAMPLES", "6", "KEYSPACE_SAMPLES", "7"));
        assertThatThrownBy(this::read)
                .hasMessageContainingAll("disagrees", "KEYSPACE_MAXMEMORY_SAMPLES", "KEYSPACE_SAMPLES");
    }

    @Test
    void namesOfACassandraApplicationAreLeftAlone() throws IOException {
        file("keyspace=shop\nkeyspace.replication-factor=3\nkeyspace.id=1\nkeyspace.default=shop\nkeyspace.cache=shop\nkeyspace.durable-writes=true\nkeyspace.replication.class=Simple")
                .variables(Map.of("KEYSPACE_NAME", "shop"));
        assertThat(read().settings()).isEqualTo(KeyspaceSettings.defaults());
        assertThat(KeyspaceProperties.areAnySet(environment)).isFalse();
    }

    @Test
    void anEmptyValueIsUnset() throws IOException {
        KeyspaceProperties read = file("keyspace.maxmemory=${CACHE_MAX:}\nkeyspace.enabled=\nkeyspace.defaults.ttl=1m")
                .variables(Map.of("KEYSPACE_DEFAULTS_TTL", ""))
                .read();
        assertThat(read.settings()).isEqualTo(KeyspaceSettings.defaults());
        assertThat(read.defaults().ttl()).hasMinutes(1);
    }

    @ParameterizedTest
    @CsvSource({
        "file:./c.snap,./c.snap",
        "optional:FILE:c.snap,c.snap",
        "file:///data/a%20b,/data/a b",
        "~/c.snap,HOME/c.snap",
        "none,null",
        "FALSE,null",
        "'',null"
    })
    void aSnapshotFileIsReadAsItIsMeantAndAProfileCanTurnItOff(String typed, String path) throws IOException {
        file("keyspace.snapshot.file=" + typed).yaml("keyspace.snapshot: {file: base.snap, interval: 1m}");
        assertThat(String.valueOf(read().startup().snapshotFile()))
                .isEqualTo(path.replace("HOME", System.getProperty("user.home")));
    }

    @Test
    void anUnknownVariableIsAnError() {
        variables(Map.of("KEYSPACE_MAXMEM", "1mb"));
        assertThatThrownBy(this::read).hasMessageContainingAll("environment variable", "keyspace.maxmemory.");
    }

    @Test
    void aFileInUtf16IsAnError() throws IOException {
        file("keyspace.hz=20", StandardCharsets.UTF_16);
        assertThatThrownBy(this::read).hasMessageContaining("Save it as UTF-8");
    }
}

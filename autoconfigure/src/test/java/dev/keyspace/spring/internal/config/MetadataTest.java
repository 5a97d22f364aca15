package dev.keyspace.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.core.io.ClassPathResource;

class MetadataTest {
    @Test
    void theIdeKnowsEveryPropertyAndPolicy() throws IOException {
        String json = new ClassPathResource("META-INF/spring-configuration-metadata.json")
                .getContentAsString(StandardCharsets.UTF_8);
        List<String> named = Pattern.compile("\"name\": \"(keyspace\\.[^\"]+)\"")
                .matcher(json)
                .results()
                .map(m -> m.group(1))
                .toList();
        List<String> expected = new ArrayList<>(PropertyTable.propertyNames());
        Stream.of("caches", "defaults", "advisor", "serialization", "snapshot", "redis")
                .forEach(group -> expected.add("keyspace." + group));
        assertThat(named).hasSameElementsAs(expected);
        assertThat(ValueParsers.policyNames()).allMatch(name -> json.contains("\"value\": \"" + name + "\""));
        assertThat(Arrays.stream(SettingsInForce.PerCache.class.getRecordComponents())
                        .map(part -> LooseNames.uniform(part.getName())))
                .hasSameElementsAs(PropertyTable.names(PropertyTable.perCache()).stream()
                        .map(LooseNames::uniform)
                        .toList());
    }
}

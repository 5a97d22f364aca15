package dev.keyspace.corpus.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.keyspace.corpus.docs.LoggedWarnings.Warning;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The first column of the tables in docs/troubleshooting.md quotes every warning in the source, and nothing else. */
class TroubleshootingTest {
    private static final Pattern QUOTE = Pattern.compile("`([^`]+)`");

    private static LoggedWarnings logged;

    private final List<String> quotes = Page.named("docs/troubleshooting.md")
            .prose()
            .lines()
            .filter(line -> line.startsWith("| `"))
            .flatMap(row -> QUOTE.matcher(row.split("\\|")[1]).results())
            .map(quote -> quote.group(1))
            .toList();

    @BeforeAll
    static void readTheSource() throws IOException {
        logged = new LoggedWarnings();
    }

    @Test
    void everyWarningCanBeFoundByItsWords() {
        assertThat(logged.all())
                .filteredOn(warning -> quotes.stream().noneMatch(quote -> isIn(warning, quote)))
                .as("the warnings that docs/troubleshooting.md does not quote")
                .isEmpty();
    }

    @Test
    void everyQuoteIsStillLogged() {
        assertThat(quotes)
                .isNotEmpty()
                .filteredOn(quote -> logged.all().stream().noneMatch(warning -> isIn(warning, quote)))
                .isEmpty();
    }

    @Test
    void noWarningIsWordedWhereThisTestDoesNotLook() {
        assertThat(logged.relays())
                .as("Add the method that words a new warning to LoggedWarnings.WORDING_METHODS, and its logger here")
                .containsOnly(
                        "CaffeineOptions",
                        "LostExpiry",
                        "ManagerFactory",
                        "RefusedWrites",
                        "StartupWarnings",
                        "UnreadSettings",
                        "UnusedProperties");
    }

    private static boolean isIn(Warning warning, String quote) {
        String words =
                Stream.of(quote.split(LoggedWarnings.GAP)).map(Pattern::quote).collect(Collectors.joining(".*"));
        return Pattern.compile(words).matcher(warning.text()).find();
    }
}

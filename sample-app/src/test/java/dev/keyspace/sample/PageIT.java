package dev.keyspace.sample;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogType;

/** Drives the live page in headless Chromium, and leaves screenshots in target. */
@Tag("slow")
class PageIT {
    private static final String MARKUP = "<img src=x onerror=alert(1)>";

    @Test
    void aNewcomerStartsAWorkloadAndChangesThePolicy() throws Exception {
        try (PackagedSample sample = new PackagedSample(
                Boolean.getBoolean("screenshot") ? "-Dplain" : "-Dspring.cache.cache-names=" + MARKUP)) {
            ChromeDriver browser = browser();
            try {
                drive(browser, sample);
            } finally {
                browser.quit();
            }
        }
    }

    private static void drive(ChromeDriver browser, PackagedSample sample) throws Exception {
        browser.get(sample.address());
        Function<String, String> text = id -> browser.findElement(By.id(id)).getText();
        PackagedSample.await(() -> text.apply("caches").contains("products"));
        assertThat(Boolean.getBoolean("screenshot") || text.apply("caches").contains(MARKUP))
                .as("names stay text")
                .isTrue();
        browser.findElement(By.cssSelector("[data-workload=scan]")).click();
        browser.findElement(By.cssSelector("option[value=allkeys-lru]")).click();
        PackagedSample.await(() -> sample.json("/actuator/keyspace")
                .get("maxmemory_policy")
                .asText()
                .equals("allkeys-lru"));
        PackagedSample.await(() -> text.apply("advice").startsWith("Twice the memory"));

        browser.findElement(By.id("maxmemory")).clear();
        browser.findElement(By.id("maxmemory")).sendKeys("lots\n");
        PackagedSample.await(() -> text.apply("error").contains("not a size"));
        browser.findElement(By.cssSelector("option[value=allkeys-adaptive]")).click();
        PackagedSample.await(() -> text.apply("advice").contains("too little data"));
        PackagedSample.await(() -> text.apply("advice").startsWith("Twice the memory"));
        browser.findElement(By.id("maxmemory")).clear();
        browser.findElement(By.id("maxmemory")).sendKeys("3mb\n");
        PackagedSample.await(() ->
                text.apply("memory").contains("3mb") && text.apply("advice").startsWith("Twice the memory"));
        assertThat(text.apply("saved")).matches("[1-9][\\d.]* m?s");
        assertThat(text.apply("caches")).contains("reports");
        assertThat(text.apply("hit-ratio")).matches("\\d+\\.\\d%");

        screenshot(browser, 1280, 940, "laptop");
        screenshot(browser, 390, 2500, "phone");
        browser.findElement(By.id("outage")).click();
        PackagedSample.await(() -> text.apply("stale").matches("[1-9][\\d,]* expired values served.*"));
        browser.findElement(By.id("stop")).click();
        PackagedSample.await(() -> sample.json("/demo").get("running").isNull());
        assertThat(browser.manage().logs().get(LogType.BROWSER).getAll())
                .allMatch(line -> line.getMessage().contains("status of 400"));
    }

    private static void screenshot(ChromeDriver browser, int width, int height, String name) throws IOException {
        browser.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
        PackagedSample.await(
                () -> (Boolean) browser.executeScript("return document.documentElement.scrollWidth <= " + width));
        Files.write(Path.of("target", "page-" + name + ".png"), browser.getScreenshotAs(OutputType.BYTES));
    }

    private static ChromeDriver browser() {
        ChromeOptions options = new ChromeOptions()
                .setBinary(onPath("chromium"))
                .addArguments("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync")
                .addArguments("--disable-background-networking", "--disable-component-update")
                // The page must work without the internet, so no name resolves.
                .addArguments("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        return new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(onPath("chromedriver"))
                        .build(),
                options);
    }

    private static File onPath(String program) {
        return Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                .map(folder -> new File(folder, program))
                .filter(File::canExecute)
                .findFirst()
                .orElseThrow(() -> new IllegalStateException(program + " is not on the PATH"));
    }
}

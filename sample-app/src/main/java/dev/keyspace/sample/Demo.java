package dev.keyspace.sample;

import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Drives one workload at a time against the catalogue, inside the process, at a fixed rate and for a bounded time. */
@RestController
@RequestMapping("/demo")
class Demo implements DisposableBean {
    static final int REQUESTS_PER_SECOND = 5_000;

    private static final int BATCHES_PER_SECOND = 20;
    private static final int LONGEST_SECONDS = 600;

    private final Catalogue catalogue;
    private final Reports reports;
    private final Database database;
    private final ScheduledExecutorService scheduler = Executors.newSingleThreadScheduledExecutor();
    private @Nullable ScheduledFuture<?> batches;
    private Workload workload = Workload.ZIPF;
    private long endNanos;
    private long requests;
    private long failed;

    record Status(@Nullable String running, long secondsLeft, boolean databaseDown, long failedRequests) {}

    record Outage(boolean down) {}

    Demo(Catalogue catalogue, Reports reports, Database database) {
        this.database = database;
        this.reports = reports;
        this.catalogue = catalogue;
    }

    @GetMapping
    synchronized Status status() {
        return batches == null || batches.isDone()
                ? new Status(null, 0, database.isDown(), failed)
                : new Status(
                        workload.name().toLowerCase(Locale.ROOT),
                        Math.max(0, (endNanos - System.nanoTime()) / 1_000_000_000),
                        database.isDown(),
                        failed);
    }

    @PostMapping("/{name}")
    synchronized Status start(@PathVariable String name, @RequestParam(defaultValue = "60") int seconds) {
        if (seconds < 1 || seconds > LONGEST_SECONDS) {
            throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "seconds must be from 1 to " + LONGEST_SECONDS);
        }
        workload = Arrays.stream(Workload.values())
                .filter(each -> each.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() ->
                        new ResponseStatusException(HttpStatus.NOT_FOUND, "The workloads are zipf, scan and moving"));
        stop();
        endNanos = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
        batches =
                scheduler.scheduleWithFixedDelay(this::runBatch, 0, 1_000 / BATCHES_PER_SECOND, TimeUnit.MILLISECONDS);
        return status();
    }

    @PutMapping("/database")
    synchronized Status switchDatabase(@RequestBody Outage outage) {
        database.setDown(outage.down());
        return status();
    }

    @DeleteMapping
    synchronized Status stop() {
        if (batches != null) {
            batches.cancel(false);
        }
        return status();
    }

    private synchronized void runBatch() {
        if (System.nanoTime() - endNanos >= 0) {
            stop();
            return;
        }
        for (int i = 0; i < REQUESTS_PER_SECOND / BATCHES_PER_SECOND; i++, requests++) {
            long id = workload.product(requests, ThreadLocalRandom.current());
            request(() -> catalogue.product(id));
            if (i % 9 == 0) {
                request(() -> catalogue.stock(id));
            }
            if (i % 25 == 0) {
                request(() -> catalogue.cheapest("category-" + id % Catalogue.CATEGORIES));
            }
            if (requests % 1_000 == 0) {
                request(() -> reports.mostValuable(ThreadLocalRandom.current().nextInt(Reports.COUNT)));
            }
        }
    }

    private void request(Runnable call) {
        try {
            call.run();
        } catch (DataAccessResourceFailureException nothingCached) {
            failed++;
        }
    }

    @Override
    public void destroy() {
        scheduler.shutdownNow();
    }
}

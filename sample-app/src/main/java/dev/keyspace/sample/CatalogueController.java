package dev.keyspace.sample;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

@RestController
class CatalogueController {
    private static final int MOST_IDS = 1_000;
    private static final BigDecimal HIGHEST_PRICE = BigDecimal.valueOf(1_000_000);

    private final Catalogue catalogue;
    private final Reports reports;

    record NewPrice(@Nullable BigDecimal price) {}

    CatalogueController(Catalogue catalogue, Reports reports) {
        this.reports = reports;
        this.catalogue = catalogue;
    }

    @GetMapping("/products/{id}")
    ResponseEntity<Product> product(@PathVariable long id) {
        return ResponseEntity.of(catalogue.product(id));
    }

    @GetMapping("/products")
    Collection<Product> products(@RequestParam List<Long> ids) {
        if (ids.size() > MOST_IDS) {
            throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "ids takes at most " + MOST_IDS);
        }
        return catalogue.products(ids);
    }

    /** Reached only where the cache has no value to fall back on. */
    @ExceptionHandler
    ProblemDetail databaseIsDown(DataAccessResourceFailureException failure) {
        return ProblemDetail.forStatusAndDetail(HttpStatus.SERVICE_UNAVAILABLE, "The database is down");
    }

    @GetMapping("/products/{id}/stock")
    int stock(@PathVariable long id) {
        return catalogue.stock(id);
    }

    @GetMapping("/categories/{name}")
    List<Product> category(@PathVariable String name) {
        return catalogue.cheapest(name);
    }

    @GetMapping("/reports/{warehouse}")
    List<Product> report(@PathVariable int warehouse) {
        return reports.mostValuable(warehouse);
    }

    @PutMapping("/products/{id}")
    ResponseEntity<Product> changePrice(@PathVariable long id, @RequestBody NewPrice change) {
        BigDecimal price = change.price();
        if (price == null || price.signum() < 0 || price.compareTo(HIGHEST_PRICE) > 0) {
            throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "price must be from 0 to " + HIGHEST_PRICE);
        }
        return ResponseEntity.of(catalogue.changePrice(id, price));
    }

    @DeleteMapping("/products/{id}")
    ResponseEntity<Void> delete(@PathVariable long id) {
        return ResponseEntity.status(catalogue.delete(id) ? HttpStatus.NO_CONTENT : HttpStatus.NOT_FOUND)
                .build();
    }
}

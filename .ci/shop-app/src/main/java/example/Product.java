package example;

import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.HashSet;
import java.util.Set;

/** An entity whose collection stays unloaded. */
@Entity
public class Product {
    @Id
    long id;

    String name;

    @ElementCollection
    Set<String> labels = new HashSet<>();
}

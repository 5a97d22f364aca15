package example;

import org.springframework.cache.annotation.Cacheable;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.repository.Repository;

interface Products extends Repository<Product, Long> {
    @Cacheable("pages")
    Page<Product> findAll(Pageable page);

    void save(Product product);
}

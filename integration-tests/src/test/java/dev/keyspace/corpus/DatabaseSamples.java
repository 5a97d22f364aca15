package dev.keyspace.corpus;

import static dev.keyspace.corpus.Sample.alike;
import static dev.keyspace.corpus.Sample.refused;
import static dev.keyspace.corpus.Sample.text;

import jakarta.persistence.CascadeType;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Tuple;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.h2.jdbcx.JdbcConnectionPool;
import org.hibernate.Hibernate;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Pageable;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.jpa.repository.support.JpaRepositoryFactory;
import org.springframework.data.repository.Repository;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.orm.jpa.SharedEntityManagerCreator;

/** Values that Hibernate, Spring Data JPA and JdbcTemplate read from H2. */
final class DatabaseSamples {
    static final JdbcConnectionPool POOL = JdbcConnectionPool.create("jdbc:h2:mem:corpus", "", "");
    private static final SessionFactory SESSIONS = start();
    private static final Owners OWNERS = new JpaRepositoryFactory(
                    SharedEntityManagerCreator.createSharedEntityManager(SESSIONS))
            .getRepository(Owners.class);

    private DatabaseSamples() {}

    @Entity(name = "Owner")
    public static class Owner {
        @Id
        int id;

        String name;

        @OneToMany(mappedBy = "owner", cascade = CascadeType.ALL)
        List<Pet> pets = new ArrayList<>();

        @ElementCollection
        Map<String, String> notes = new HashMap<>();

        Owner() {}

        Owner(int id, String name) {
            this.id = id;
            this.name = name;
        }

        public String getName() {
            return name;
        }
    }

    @Entity(name = "Pet")
    public static class Pet {
        @Id
        int id;

        String name;

        @ManyToOne(fetch = FetchType.LAZY)
        Owner owner;
    }

    /** Students and courses, which refer to each other and are compared by id. */
    @Entity(name = "Party")
    public static class Party {
        @Id
        int id;

        @ManyToMany
        Set<Party> others = new HashSet<>();

        @Override
        public boolean equals(Object other) {
            return other instanceof Party that && id == that.id;
        }

        @Override
        public int hashCode() {
            return id;
        }
    }

    public interface Named {
        String getName();
    }

    public interface Owners extends Repository<Owner, Integer> {
        Page<Owner> findAll(Pageable page);

        @Query("select concat(o.name, ?1) as name from Owner o where o.id = 1")
        Named named(String suffix);
    }

    private static SessionFactory start() {
        Configuration configuration = new Configuration()
                .addAnnotatedClass(Owner.class)
                .addAnnotatedClass(Pet.class)
                .addAnnotatedClass(Party.class)
                .setProperty("hibernate.hbm2ddl.auto", "create")
                .setProperty("hibernate.generate_statistics", "true")
                .setProperty("hibernate.session.events.log", "false");
        configuration.getProperties().put("hibernate.connection.datasource", POOL);
        SessionFactory sessions = configuration.buildSessionFactory();
        sessions.inTransaction(session -> {
            for (int id = 0; id < 10; id++) {
                Owner owner = new Owner(id, "owner" + id);
                owner.notes.put("likes", "dogs");
                for (int each = 0; each < 5; each++) {
                    Pet pet = new Pet();
                    pet.id = id * 5 + each;
                    pet.name = "pet" + pet.id;
                    pet.owner = owner;
                    owner.pets.add(pet);
                }
                session.persist(owner);
            }
            school().forEach(session::persist);
        });
        return sessions;
    }

    /** 200 students, each in five of 60 courses. */
    private static List<Party> school() {
        List<Party> all = Stream.generate(Party::new).limit(260).collect(Collectors.toList());
        IntStream.range(0, all.size()).forEach(id -> all.get(id).id = id);
        Random random = new Random(1);
        all.subList(0, 200)
                .forEach(student -> random.ints(5, 200, 260).mapToObj(all::get).forEach(course -> {
                    student.others.add(course);
                    course.others.add(student);
                }));
        return all;
    }

    private static Object enrolments(List<Party> all) {
        return all.stream()
                .map(party -> party.others.stream()
                        .filter(other -> other.others.contains(party))
                        .map(other -> other.id)
                        .sorted()
                        .toList())
                .toList();
    }

    static long statements() {
        return SESSIONS.getStatistics().getPrepareStatementCount();
    }

    static <T> T read(Function<EntityManager, T> query) {
        return SESSIONS.fromSession(query::apply);
    }

    private static Owner loaded(EntityManager session, int number) {
        Owner owner = session.find(Owner.class, number % 10);
        Hibernate.initialize(owner.pets);
        Hibernate.initialize(owner.notes);
        return owner;
    }

    private static Object untouched(Owner owner) {
        return List.of(owner.name, Hibernate.isInitialized(owner.pets), Hibernate.isInitialized(owner.notes));
    }

    static List<Sample> all() {
        return List.of(
                alike(
                        "an entity with untouched collections",
                        i -> read(session -> session.find(Owner.class, i % 10)),
                        DatabaseSamples::untouched),
                alike(
                        "an entity with loaded collections",
                        i -> read(session -> loaded(session, i)),
                        owner -> List.of(
                                Map.copyOf(owner.notes),
                                owner.pets.stream()
                                        .map(pet -> pet.name + (pet.owner == owner))
                                        .toList())),
                alike(
                        "an entity with an untouched proxy",
                        i -> read(session -> session.find(Pet.class, i % 50)),
                        pet -> List.of(
                                pet.name,
                                Hibernate.isInitialized(pet.owner),
                                SESSIONS.getPersistenceUnitUtil().getIdentifier(pet.owner))),
                alike(
                        "an entity with a loaded proxy",
                        i -> read(session -> {
                            Pet pet = session.find(Pet.class, i % 50);
                            Hibernate.initialize(pet.owner);
                            return pet;
                        }),
                        pet -> pet.owner.getName()),
                alike(
                        "a Page of entities",
                        i -> OWNERS.findAll(PageRequest.of(i % 2, 5)),
                        page -> page.map(DatabaseSamples::untouched)),
                alike("students and courses", i -> school(), DatabaseSamples::enrolments),
                alike(
                        "students and courses from Hibernate",
                        i -> read(session -> session.createQuery(
                                        "from Party p left join fetch p.others order by p.id", Party.class)
                                .getResultList()),
                        DatabaseSamples::enrolments),
                refused("a projection of a query", i -> OWNERS.named(text(i))),
                refused(
                        "Tuple",
                        i -> read(session -> session.createQuery(
                                        "select o.id as id, concat(o.name, ?1) as name from Owner o where o.id = 1",
                                        Tuple.class)
                                .setParameter(1, text(i))
                                .getSingleResult())),
                alike(
                        "JdbcTemplate's rows",
                        i -> new JdbcTemplate(POOL)
                                .queryForList(
                                        "select id + ? as id, concat(name, ?) as name, timestamp '2026-01-02 03:04:05' as seen from Owner",
                                        i,
                                        text(i)),
                        rows -> List.of(rows, rows.get(0).get("name"))));
    }
}

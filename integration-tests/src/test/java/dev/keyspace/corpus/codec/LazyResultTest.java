package dev.keyspace.corpus.codec;

import static dev.keyspace.corpus.codec.Copies.copy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.keyspace.Codec;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.ibatis.annotations.One;
import org.apache.ibatis.annotations.Result;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.mapping.Environment;
import org.apache.ibatis.mapping.FetchType;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactoryBuilder;
import org.apache.ibatis.transaction.jdbc.JdbcTransactionFactory;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cglib.proxy.Enhancer;
import org.springframework.cglib.proxy.LazyLoader;

/** An object that loads its properties lazily comes back whole, or is refused. */
class LazyResultTest {
    public static class Post {
        int id;
        String author;

        public String getAuthor() {
            return author;
        }
    }

    public static class SerializablePost extends Post implements Serializable {
        private static final long serialVersionUID = 1;
    }

    public interface Posts {
        @Select("select 7 as id")
        @Result(property = "id", column = "id")
        @Result(property = "author", column = "id", one = @One(select = "author", fetchType = FetchType.LAZY))
        Post plain();

        @Select("select 7 as id")
        @Result(property = "id", column = "id")
        @Result(property = "author", column = "id", one = @One(select = "author", fetchType = FetchType.LAZY))
        SerializablePost serializable();

        @Select("select 'Ann'")
        String author(int id);
    }

    record Pinned(Post post) {}

    static final class Archived implements Serializable {
        private static final long serialVersionUID = 1;
        private final Post post;

        Archived(Post post) {
            this.post = post;
        }

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
        }
    }

    private static Post select(Function<Posts, Post> query) {
        JdbcDataSource database = new JdbcDataSource();
        database.setURL("jdbc:h2:mem:");
        Configuration configuration = new Configuration(new Environment("h2", new JdbcTransactionFactory(), database));
        configuration.addMapper(Posts.class);
        try (SqlSession session =
                new SqlSessionFactoryBuilder().build(configuration).openSession()) {
            return query.apply(session.getMapper(Posts.class));
        }
    }

    static Stream<Post> posts() {
        return Stream.of(select(Posts::plain), select(Posts::serializable));
    }

    /** JUnit would name each case by toString, which makes MyBatis load. */
    @ParameterizedTest(name = "{index}")
    @MethodSource("posts")
    void aMyBatisResultThatIsNotLoadedIsRefusedWithoutAQuery(Post post) {
        for (Codec codec : List.of(Copies.CODEC, Copies.allowing("org.apache.ibatis"))) {
            for (Object value : List.of(post, List.of(post), new Pinned(post), new Archived(post))) {
                assertThatThrownBy(() -> codec.encode(value)).hasMessageContaining("call its getter");
            }
        }
        assertThat(post.author).isNull();
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("posts")
    void aMyBatisResultThatIsLoadedComesBackAsAPlainObject(Post post) {
        assertThat(post.getAuthor()).isEqualTo("Ann");
        for (Post copy : List.of(copy(post), copy(new Pinned(post)).post(), copy(new Archived(post)).post)) {
            assertThat(copy).isExactlyInstanceOf(post.getClass().getSuperclass());
            assertThat(copy.id).isEqualTo(7);
            assertThat(copy.getAuthor()).isEqualTo("Ann");
        }
    }

    static final class PostLoader implements LazyLoader {
        private transient Post source = new Post();

        @Override
        public Object loadObject() {
            return source;
        }
    }

    @Test
    void aGeneratedSubclassIsRefused() {
        Object proxy = Enhancer.create(Post.class, new PostLoader());
        assertThatThrownBy(() -> Copies.CODEC.encode(proxy)).hasMessageContaining("is a lambda or a proxy");
    }
}

package dev.keyspace.corpus;

import static dev.keyspace.corpus.Sample.alike;
import static dev.keyspace.corpus.Sample.equal;
import static dev.keyspace.corpus.Sample.pairs;
import static dev.keyspace.corpus.Sample.refused;
import static dev.keyspace.corpus.Sample.text;
import static dev.keyspace.corpus.Sample.texts;

import com.google.gson.JsonParser;
import com.samskivert.mustache.Mustache;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.bson.Document;
import org.eclipse.collections.api.factory.Maps;
import org.joda.time.DateTime;
import org.joda.time.DateTimeZone;
import org.jooq.DSLContext;
import org.jooq.Record2;
import org.jooq.SQLDialect;
import org.jooq.SelectJoinStep;
import org.jooq.impl.DSL;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.locationtech.jts.geom.Coordinate;
import org.locationtech.jts.geom.GeometryFactory;
import org.springframework.util.function.ThrowingSupplier;

/** Rows, parsed documents and templates, and the values of libraries for collections, time and geometry. */
final class DataSamples {
    private static final Schema ORDER = SchemaBuilder.record("Order")
            .fields()
            .requiredInt("id")
            .requiredString("name")
            .name("lines")
            .type(Schema.createArray(Schema.create(Schema.Type.STRING)))
            .noDefault()
            .endRecord();
    private static final BinaryMessageEncoder<GenericRecord> AVRO_WRITER =
            new BinaryMessageEncoder<>(GenericData.get(), ORDER);
    private static final BinaryMessageDecoder<GenericRecord> AVRO_READER =
            new BinaryMessageDecoder<>(GenericData.get(), ORDER);
    private static final Mustache.Compiler MUSTACHE = Mustache.compiler();
    private static final GeometryFactory GEOMETRY = new GeometryFactory();

    private static final DSLContext JOOQ = DSL.using(DatabaseSamples.POOL, SQLDialect.H2);

    private DataSamples() {}

    private static SelectJoinStep<Record2<Integer, String>> owners(int number) {
        return JOOQ.select(
                        DSL.field("id", int.class),
                        DSL.field("name", String.class).concat(text(number)).as("name"))
                .from("Owner");
    }

    private static String json(int number) {
        return """
                {"_id": {"$oid": "%024x"}, "at": {"$date": %d}, "price": 1.5, "sold": true,
                 "tags": ["%s", "%s"], "maker": {"city": "%s"}}
                """.formatted(number, number, text(number), text(-number), text(number));
    }

    private static String html(int number) {
        return "<title>%d</title><ul class=items>%s</ul>"
                .formatted(
                        number,
                        "<li><a href='/items/%d'>%s</a>"
                                .formatted(number, text(number))
                                .repeat(10));
    }

    private static GenericRecord order(int number) {
        GenericRecord order = new GenericRecordBuilder(ORDER)
                .set("id", number)
                .set("name", text(number))
                .set("lines", texts(number, 5))
                .build();
        return ThrowingSupplier.of(() -> AVRO_READER.decode(AVRO_WRITER.encode(order)))
                .get();
    }

    static List<Sample> all() {
        return Stream.concat(documents(), values()).toList();
    }

    private static Stream<Sample> documents() {
        return Stream.of(
                refused("jOOQ's Result", i -> owners(i).fetch()),
                refused("jOOQ's Record", i -> owners(i).limit(1).fetchOne()),
                equal("a Gson tree", i -> JsonParser.parseString(json(i))),
                equal("BSON's Document", i -> Document.parse(json(i))),
                alike("a Jsoup document", i -> Jsoup.parse(html(i)), Element::outerHtml),
                equal("Avro's GenericRecord", DataSamples::order),
                alike(
                        "a Mustache template",
                        i -> MUSTACHE.compile(text(i) + "{{#lines}}<li>{{name}}: {{price}}</li>{{/lines}}"),
                        template -> template.execute(Map.of("lines", List.of(Map.of("name", "a", "price", 1))))));
    }

    private static Stream<Sample> values() {
        return Stream.of(
                equal("Joda's DateTime", i -> new DateTime(i * 1_001L, DateTimeZone.forID("Europe/Paris"))),
                equal("Eclipse Collections' MutableMap", i -> Maps.mutable.ofMap(pairs(i, 20))),
                equal("Vavr's HashMap", i -> io.vavr.collection.HashMap.ofAll(pairs(i, 20))),
                equal(
                        "a JTS polygon",
                        i -> GEOMETRY.createPoint(new Coordinate(i, i)).buffer(1)));
    }
}

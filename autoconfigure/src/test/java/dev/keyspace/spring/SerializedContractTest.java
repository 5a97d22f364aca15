package dev.keyspace.spring;

/** The whole contract again, with values kept as bytes. */
class SerializedContractTest extends ContractTest {
    @Override
    String[] properties() {
        return new String[] {"keyspace.defaults.store=serialized"};
    }
}

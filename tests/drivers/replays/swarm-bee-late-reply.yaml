# Written from the protocol, not recorded. The first anchor's reply comes after its timeout, and must not
# become the second anchor's range.
format: 1
device: {driver: swarm-bee}
addresses: ["000000000011", "000000000012"]
transfers:
  - [0.000, sent, 'EBID 0\r\n']
  - [0.002, received, '\xFF\x00\r\n=0\r\n']
  - [0.002, sent, 'SROB 00\r\n']
  - [0.004, received, '=00\r\n']
  - [0.004, sent, 'NCFG 4\r\n']
  - [0.006, received, '=4\r\n']
  - [0.006, sent, 'GNID\r\n']
  - [0.008, received, '=001122334455\r\n']
  - [0.008, sent, 'RATO 0 000000000011\r\n']
  - [0.309, sent, 'GNID\r\n']
  - [0.400, received, '=0,000707,-56\r\n=001122334455\r\n']
  - [0.400, sent, 'RATO 0 000000000012\r\n']
  - [0.412, received, '*NIN:0000000000FF\r\n=0,000354,-51\r\n']
expected:
  - '{"kind":"range","anchor":"000000000011","range":null,"time":0.059000}'
  - '{"kind":"range","anchor":"000000000012","range":3.54,"rssi":-51,"time":0.400000}'

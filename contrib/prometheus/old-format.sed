# Makes snmp-old.yml of snmp.yml. Before 0.23, modules stand at the top and hold their credentials.
1,/^modules:/c\
# For snmp_exporter before 0.23. Add it to snmp.yml, and set the community or an SNMPv3 user.
s/^  //
/^sicp:/a\
\  version: 2\
\  auth:\
\    community: public

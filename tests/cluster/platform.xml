<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <config>
    <!-- All ranks share the benchmark's globals, and it gives the time of their work itself. -->
    <prop id="smpi/privatization" value="no"/>
    <prop id="smpi/simulate-computation" value="no"/>
    <prop id="smpi/host-speed" value="1Gf"/>
    <!-- No message is buffered. Those of over 4 kB have a handshake of two more latencies. -->
    <prop id="smpi/async-small-thresh" value="0"/>
    <prop id="smpi/send-is-detached-thresh" value="0"/>
    <prop id="smpi/lat-factor" value="0:1;4096:3"/>
    <prop id="smpi/bw-factor" value="0:1"/>
    <prop id="network/crosstraffic" value="0"/>
    <prop id="smpi/coll-selector" value="mpich"/>
  </config>
  <!-- Nodes of 32 cores, each with one link of 100 Gb/s to a switch that never blocks. -->
  <cluster id="cluster" prefix="node" suffix="" radical="0-127" speed="1Gf" core="32"
           bw="12.5GBps" lat="0.75us" sharing_policy="SPLITDUPLEX"
           loopback_bw="5GBps" loopback_lat="0.3us"/>
</platform>

import { type ImportOptions, importLayout } from '../../src/import/index.js';
import { startJob } from '../../src/jobs/start.js';
import { outputOf } from '../generators/run.js';

export const imported = (text: string, options?: ImportOptions) => importLayout({ name: 'test', text }, options);

export const decoded = (options: object, bytes: Uint8Array) =>
  JSON.parse(outputOf(startJob('decode', { ...options }, {}), bytes).toString());

export const encoded = (options: object, items: unknown) =>
  outputOf(startJob('encode', { ...options }, {}), JSON.stringify(items));

export const hex = (text: string) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** Two messages of the common dialect, whose CRC_EXTRA are published as 50 and 83. */
export const DIALECT = `<?xml version="1.0"?>
<mavlink>
  <enums>
    <enum name="MAV_TYPE"><entry value="0" name="MAV_TYPE_GENERIC"/><entry value="2" name="MAV_TYPE_QUADROTOR"/></enum>
    <enum name="MAV_MODE_FLAG" bitmask="true"><entry value="128" name="MAV_MODE_FLAG_SAFETY_ARMED"/></enum>
  </enums>
  <messages>
    <message id="0" name="HEARTBEAT">
      <description>A system is
        present &amp; well.</description>
      <field type="uint8_t" name="type" enum="MAV_TYPE">Its kind</field>
      <field type="uint8_t" name="autopilot"/>
      <field type="uint8_t" name="base_mode" enum="MAV_MODE_FLAG"/>
      <field type="uint32_t" name="custom_mode"/>
      <field type="uint8_t" name="system_status"/>
      <field type="uint8_t_mavlink_version" name="mavlink_version"/>
    </message>
    <message id="253" name="STATUSTEXT">
      <field type="uint8_t" name="severity"/>
      <field type="char[50]" name="text"/>
      <extensions/>
      <field type="uint16_t" name="id" units="ms"/>
      <field type="uint8_t" name="chunk_seq"/>
    </message>
  </messages>
</mavlink>
`;

export const DATABASE = `VERSION ""

NS_ :
	CM_
	VAL_

BS_:

BU_: Engine Dash
VAL_TABLE_ Switch 0 "off" 1 "on" ;

BO_ 256 Motor: 8 Engine
 SG_ Speed : 7|16@0+ (0.25,0) [0|16000] "rpm" Dash
 SG_ Heat : 23|8@0+ (1,-40) [-40|215] "°C" Dash,Engine
 SG_ Gear : 31|4@0- (1,0) [0|0] "" Dash
 SG_ Fan : 24|1@0+ (1,0) [0|1] "" Dash

BO_ 2566848254 Cells: 8 Engine
 SG_ Volts m0 : 8|12@1+ (1E-002,0) [0|0] "V" Dash
 SG_ Amps m1 : 15|12@0- (.5,0) [0|0] "A" Dash
 SG_ Page M : 0|8@1+ (1,0) [0|0] "" Dash
 SG_ Charge : 32|32@1- (1,0) [0|0] "" Dash

CM_ BO_ 256 "The motor; see \\"wiring\\".
BO_ 1 NoMessage: 8 Engine";
CM_ SG_ 256 Speed "In C:\\logs\\";
BA_DEF_ BO_ "GenMsgCycleTime" INT 0 1000;
BA_ "GenMsgCycleTime" BO_ 256 100;
VAL_ 256 Gear 15 "Reverse" 0 "Not used" 7 "Not used" 99 "Too large" ;
VAL_ 256 Heat 255 "No sensor" ;
VAL_ 256 Fan Switch ;
SIG_VALTYPE_ 2566848254 Charge : 1;
`;
